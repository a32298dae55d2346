BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE jobs (
	id VARCHAR(32) NOT NULL, 
	kind VARCHAR(32) NOT NULL, 
	name TEXT NOT NULL, 
	parent_id VARCHAR(32), 
	ordered JSON NOT NULL, 
	status VARCHAR(16) NOT NULL, 
	progress JSON, 
	summary JSON, 
	error JSON, 
	stop_requested BOOLEAN NOT NULL, 
	tries INTEGER NOT NULL, 
	crashes INTEGER NOT NULL, 
	worker TEXT, 
	created_at DOUBLE NOT NULL, 
	heartbeat DOUBLE, 
	started_at DOUBLE, 
	finished_at DOUBLE, 
	PRIMARY KEY (id)
);
INSERT INTO "jobs" VALUES('be263dfc0c40f4bd','models','bay',NULL,'{"format": "ifcplan-order/1", "kind": "models", "time_limit": 20.0, "uploads": [{"field": "model", "name": "bay.ifc", "stored": "1"}, {"field": "quotas", "name": "consumption.csv", "stored": "2"}, {"field": "settings", "name": "settings", "stored": "3"}], "start": "2027-03-01", "default_quotas": false, "use_productivity": false, "by_element": false}','done',NULL,'{"duration": 18, "cost": 14919.56, "currency": null, "start_date": "2027-03-01", "finish_date": "2027-03-24", "optimal": true, "activities": 9, "elements": 9, "warnings": 1, "quotas": "quotas"}',NULL,0,1,0,NULL,1.79786817144075059893e+09,1.79786817146993899347e+09,1.79786817146993899347e+09,1.79786817335753130913e+09);
INSERT INTO "jobs" VALUES('631e6606565ac7d6','project','wall',NULL,'{"format": "ifcplan-order/1", "kind": "project", "time_limit": 20.0, "uploads": [{"field": "project", "name": "wall.json", "stored": "1"}], "default_quotas": false, "use_productivity": false, "by_element": false}','done',NULL,'{"duration": 2, "cost": 1000.0, "currency": null, "start_date": null, "finish_date": null, "optimal": true, "activities": 1, "elements": 0, "warnings": 0, "quotas": null}',NULL,0,1,0,NULL,1.79786817339476537704e+09,1.79786817339932560922e+09,1.79786817339932560922e+09,1.79786817347656488422e+09);
INSERT INTO "jobs" VALUES('ef96c5a54c16f57f','curve','wall','631e6606565ac7d6','{"format": "ifcplan-order/1", "kind": "curve", "time_limit": 30.0, "uploads": [], "default_quotas": false, "use_productivity": false, "by_element": false}','done',NULL,NULL,NULL,0,1,0,NULL,1.79786817351788449285e+09,1.7978681735255360603e+09,1.7978681735255360603e+09,1797868173.7357);
INSERT INTO "jobs" VALUES('706adb5310b3ebec','limits','bay','be263dfc0c40f4bd','{"format": "ifcplan-order/1", "kind": "limits", "time_limit": 10.0, "uploads": [], "default_quotas": false, "use_productivity": false, "by_element": false}','done',NULL,NULL,NULL,0,1,0,NULL,1.79786817375466084485e+09,1.79786817376357364655e+09,1.79786817376357364655e+09,1.79786817402799677847e+09);
INSERT INTO "jobs" VALUES('a50fc932742455cf','adopted','adopted','631e6606565ac7d6','{"format": "ifcplan-order/1", "kind": "adopted", "time_limit": 0.0, "uploads": [{"field": "curve", "name": "result.json", "stored": "1"}], "default_quotas": false, "point": 1, "use_productivity": false, "by_element": false}','done',NULL,'{"duration": 5, "cost": 400.0, "currency": null, "start_date": null, "finish_date": null, "optimal": false, "activities": 1, "elements": 0, "warnings": 0, "quotas": null}',NULL,0,1,0,NULL,1.79786817405982494348e+09,1.79786817406469178197e+09,1.79786817406469178197e+09,1.79786817410785460468e+09);
INSERT INTO "jobs" VALUES('31eaca1da51ce9c8','replan','replanned','be263dfc0c40f4bd','{"format": "ifcplan-order/1", "kind": "replan", "time_limit": 10.0, "uploads": [{"field": "progress", "name": "progress.xlsx", "stored": "1"}, {"field": "model", "name": "bay.ifc", "stored": "2"}], "default_quotas": false, "as_of": "2027-03-08", "use_productivity": false, "by_element": false}','done',NULL,'{"duration": 18, "cost": 14919.56, "currency": null, "start_date": "2027-03-01", "finish_date": "2027-03-24", "optimal": true, "activities": 9, "elements": 9, "warnings": 1, "quotas": "quotas"}',NULL,0,1,0,NULL,1.79786817451689648634e+09,1.7978681745239651203e+09,1.7978681745239651203e+09,1.79786817520023775099e+09);
INSERT INTO "jobs" VALUES('b493686d15ab4318','project','failed',NULL,'{"format": "ifcplan-order/1", "kind": "project", "time_limit": 20.0, "uploads": [{"field": "project", "name": "empty.json", "stored": "1"}], "default_quotas": false, "use_productivity": false, "by_element": false}','failed',NULL,NULL,'{"code": "bad_input", "message": "empty.json: activities: this field is required.", "problems": ["empty.json: activities: this field is required."]}',0,1,0,NULL,1.79786817525293254847e+09,1.79786817525935435297e+09,1.79786817525935435297e+09,1.79786817526875042916e+09);
INSERT INTO "jobs" VALUES('a8a543c6be2182a4','models','waiting',NULL,'{"format": "ifcplan-order/1", "kind": "models", "time_limit": 1.0, "uploads": [{"field": "model", "name": "bay.ifc", "stored": "1"}], "start": "2027-03-01", "default_quotas": false, "use_productivity": false, "by_element": false}','queued',NULL,NULL,NULL,0,0,0,NULL,1.79786817528989148135e+09,NULL,NULL,NULL);
CREATE INDEX ix_jobs_parent_id ON jobs (parent_id);
CREATE INDEX ix_jobs_created_at ON jobs (created_at);
CREATE INDEX ix_jobs_status ON jobs (status);
COMMIT;
