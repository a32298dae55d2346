"""Create the jobs table."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("parent_id", sa.String(32), index=True),
        sa.Column("ordered", sa.JSON, nullable=False),
        sa.Column("status", sa.String(16), nullable=False, index=True),
        *(sa.Column(name, sa.JSON) for name in ("progress", "summary", "error")),
        sa.Column("stop_requested", sa.Boolean, nullable=False),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("tries", "crashes")),
        sa.Column("worker", sa.Text),
        sa.Column("created_at", sa.Double, nullable=False, index=True),
        *(sa.Column(name, sa.Double) for name in ("heartbeat", "started_at", "finished_at")),
    )
