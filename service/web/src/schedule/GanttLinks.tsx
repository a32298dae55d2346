import type { Link } from "../plan/data";
import type { Plan } from "../plan/plan";
import { ROW_HEIGHT, type Row } from "./rows";

// With more links than this, the arrows would hide the bars.
const FEW_LINKS = 40;

interface Props {
  plan: Plan;
  rows: Row[];
  scale: number;
  selected: Set<number>;
}

/** Arrows to and from the selected activities, or all arrows in a small plan. */
export function GanttLinks({ plan, rows, scale, selected }: Props) {
  const { links, activities } = plan.data;
  const isSelected = (link: Link) => selected.has(link.from) || selected.has(link.to);
  const shown = links.length <= FEW_LINKS ? links : links.filter(isSelected);
  if (shown.length === 0) return null;
  const rowOf = new Map<number, number>();
  rows.forEach((row, index) => row.activities.forEach((activity) => rowOf.set(activity, index)));

  function end(activity: number, which: string): [number, number] {
    return [activities[activity].span[which === "S" ? 0 : 1] * scale, (rowOf.get(activity)! + 0.5) * ROW_HEIGHT];
  }

  function arrow(link: Link): string {
    const [[x1, y1], [x2, y2]] = [end(link.from, link.type[0]), end(link.to, link.type[1])];
    const down = y2 > y1 ? 1 : -1;
    const x = x2 + (link.type[1] === "S" ? 3 : -3);
    return `M${x1} ${y1}H${x}V${y2 - down * 7}m-3 ${-down * 4}l3 ${down * 4}l3 ${-down * 4}`;
  }

  return (
    <svg class="gantt-links" aria-hidden="true">
      {shown
        .filter((link) => rowOf.has(link.from) && rowOf.has(link.to) && rowOf.get(link.from) !== rowOf.get(link.to))
        .map((link, index) => (
          <path key={index} class={isSelected(link) ? "selected" : undefined} d={arrow(link)} />
        ))}
    </svg>
  );
}
