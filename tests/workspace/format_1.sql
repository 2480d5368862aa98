-- A workspace as version 0.1 wrote it. Never edit this: every later version must open it.
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE cases (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        created_at TEXT NOT NULL,
        inflation_s REAL,
        deflation_s REAL,
        settings TEXT NOT NULL,
        artery TEXT,
        segment TEXT,
        sex TEXT,
        age REAL,
        prior_mi INTEGER,
        source TEXT UNIQUE);
INSERT INTO "cases" VALUES('0000000000000001','Ramp é','2026-12-21T16:52:37+00:00',2.5,7.5,'{"filter_order": 6, "high_pass_hz": 0.5, "low_pass_hz": 40.0, "t_low_pass_hz": 20.0, "refractory_ms": 275.0, "qrs_threshold": 0.3, "shape_tolerance": 0.2, "premature_pct": 15.0, "noisy_ratio": 3.0, "average_span_s": 15.0, "flat_t_share": 0.008, "multilead_others": 2, "multilead_onset_ms": 12.0, "multilead_end_ms": 10.0, "qrs_earlier_flank": 0.06, "qrs_later_flank": 0.09, "qrs_onset_rising": 0.05, "qrs_onset_falling": 0.07, "qrs_end_rising": 0.125, "qrs_end_falling": 0.071, "t_presence": 0.25, "t_flank": 0.125, "t_onset": 0.25, "t_end": 0.4, "window_s": 20.0, "step_s": 5.0, "reference_study_s": 30.0, "reference_control_s": 60.0, "pc1_span_s": 15.0, "width_tolerance_ms": 40.0, "fewest_beats": 5, "flat_t_pct": 1.5, "odd_shape_ratio": 3.0, "noisy_window_ratio": 2.5, "reversal_share": 0.05, "shortest_control_s": 60.0, "small_sigma_ms": 0.1, "rate_change_pct": 10.0, "uncertain_ms": 4.0, "resamples": 100, "seed": 0, "isoelectric_lead_ms": 15.0, "isoelectric_ms": 10.0, "st_offset_ms": 60.0, "slope_fit_ms": 8.0, "slope_normalization_s": 15.0, "smallest_wave_pct": 3.0, "loop_end_ms": 130.0, "peak_wing_ms": 40.0, "end_wing_ms": 10.0, "flat_wings_uv2": 3.0, "end_search_share": 0.2, "flat_dominant_mv": 0.02, "preset": "published"}','LAD','proximal','female',61.0,0,'test');
CREATE TABLE cohort_members (
        cohort_id TEXT NOT NULL REFERENCES cohorts (id) ON DELETE CASCADE,
        position INTEGER NOT NULL,
        patient TEXT NOT NULL,
        source TEXT,
        case_id TEXT,
        second_control_id TEXT,
        failure TEXT NOT NULL DEFAULT '',
        failed_key TEXT NOT NULL DEFAULT '',
        PRIMARY KEY (cohort_id, position));
INSERT INTO "cohort_members" VALUES('0000000000000007',0,'1','{"id": "1", "name": "Ramp \u00e9", "recording": "/study/1.hea", "control": null, "control2": null, "inflation_s": null, "deflation_s": null, "events_first": false, "contrast_s": [], "artery": "LAD", "segment": null, "sex": null, "age": null, "prior_mi": null, "periods": {}, "fs_hz": null, "units": null, "leads": null, "simulated": false, "warnings": [], "problem": ""}','0000000000000001',NULL,'','');
INSERT INTO "cohort_members" VALUES('0000000000000007',1,'2','{"id": "2", "name": "Lost", "recording": "/study/2.hea", "control": null, "control2": null, "inflation_s": null, "deflation_s": null, "events_first": false, "contrast_s": [], "artery": null, "segment": null, "sex": null, "age": null, "prior_mi": null, "periods": {}, "fs_hz": null, "units": null, "leads": null, "simulated": false, "warnings": [], "problem": ""}',NULL,NULL,'2.hea is missing.','');
CREATE TABLE cohorts (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        kind TEXT NOT NULL,
        origin TEXT UNIQUE,
        notes TEXT NOT NULL DEFAULT '[]',
        created_at REAL NOT NULL);
INSERT INTO "cohorts" VALUES('0000000000000007','Two','manifest','/study/manifest.csv','["A note."]',1.79787195793021559717e+09);
CREATE TABLE corrections (
        case_id TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
        number INTEGER NOT NULL,
        made_at TEXT NOT NULL,
        action TEXT NOT NULL CHECK (action IN ('correct', 'undo', 'redo')),
        correction TEXT,
        target INTEGER,
        PRIMARY KEY (case_id, number));
INSERT INTO "corrections" VALUES('0000000000000001',1,'2026-12-21T16:52:37+00:00','correct','{"kind": "move_mark", "recording": "study", "lead": "V2", "mark": "t_end", "beat_s": 3, "to_s": 3.4, "span_s": [1, 9], "from_s": null}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',2,'2026-12-21T16:52:37+00:00','correct','{"kind": "add_beat", "recording": "study", "beat_s": 4}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',3,'2026-12-21T16:52:37+00:00','correct','{"kind": "remove_beat", "recording": "control", "beat_s": 5}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',4,'2026-12-21T16:52:37+00:00','correct','{"kind": "relabel_beat", "recording": "study", "beat_s": 6, "normal": false}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',5,'2026-12-21T16:52:37+00:00','correct','{"kind": "exclude_span", "recording": "study", "start_s": 1, "end_s": 2, "lead": "I"}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',6,'2026-12-21T16:52:37+00:00','correct','{"kind": "exclude_lead", "lead": "I"}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',7,'2026-12-21T16:52:37+00:00','correct','{"kind": "choose_reference", "recording": "control", "time_s": 5, "lead": null}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',8,'2026-12-21T16:52:37+00:00','correct','{"kind": "set_occlusion", "inflation_s": 3, "deflation_s": null}',NULL);
INSERT INTO "corrections" VALUES('0000000000000001',9,'2026-12-21T16:52:37+00:00','undo',NULL,6);
INSERT INTO "corrections" VALUES('0000000000000001',10,'2026-12-21T16:52:37+00:00','undo',NULL,2);
INSERT INTO "corrections" VALUES('0000000000000001',11,'2026-12-21T16:52:37+00:00','redo',NULL,2);
CREATE TABLE jobs (
        id TEXT PRIMARY KEY,
        kind TEXT NOT NULL,
        params TEXT NOT NULL,
        title TEXT NOT NULL,
        case_id TEXT REFERENCES cases (id) ON DELETE CASCADE,
        turn INTEGER NOT NULL,
        attempt TEXT NOT NULL,
        state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
        submitted_at REAL NOT NULL,
        result TEXT,
        error TEXT NOT NULL DEFAULT '');
INSERT INTO "jobs" VALUES('eeafce1aeb2fdf69a0e1346d2dc654f8','ecg_dashboard.jobs.analysis:analyze_case','{"case": "0000000000000001", "result": "0", "engine": "0"}','Analyzing','0000000000000001',1,'0000000000000008','queued',1.79787195793553233142e+09,NULL,'');
CREATE TABLE login_attempts (peer TEXT PRIMARY KEY, count INTEGER NOT NULL, last_at REAL NOT NULL);
CREATE TABLE properties (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "properties" VALUES('secret','made for a test');
INSERT INTO "properties" VALUES('demo_made','yes');
CREATE TABLE recordings (
        id TEXT PRIMARY KEY,
        case_id TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
        role TEXT NOT NULL CHECK (role IN ('study', 'control')),
        description TEXT NOT NULL,
        UNIQUE (case_id, role));
INSERT INTO "recordings" VALUES('0000000000000002','0000000000000001','study','{"id": "0000000000000002", "name": "study", "leads": ["I", "V2"], "fs_hz": 250.0, "duration_s": 10.0, "events": [{"time_s": 2, "kind": "inflation", "text": "balloon"}, {"time_s": 8, "kind": "deflation", "text": ""}], "age_years": 61, "sex": "female", "simulated": true, "notes": ["A ramp."], "fingerprint": "98666af04bcfdbab22a8f5e578922bc85d90d84cafc78eac9717be0ef07bcd56", "checksums": {"study.dat": "abababababababababababababababababababababababababababababababab"}}');
INSERT INTO "recordings" VALUES('0000000000000003','0000000000000001','control','{"id": "0000000000000003", "name": "control", "leads": ["I", "V2"], "fs_hz": 250.0, "duration_s": 10.0, "events": [], "age_years": null, "sex": null, "simulated": false, "notes": [], "fingerprint": "acc46a355819398cf4a222d6b5313e63342fbb95c17cf5dd08d5a31d47717856", "checksums": {}}');
CREATE TABLE reviewed_windows (
        case_id TEXT NOT NULL REFERENCES cases (id) ON DELETE CASCADE,
        recording TEXT NOT NULL,
        lead TEXT NOT NULL,
        time_ms INTEGER NOT NULL,
        PRIMARY KEY (case_id, recording, lead, time_ms));
INSERT INTO "reviewed_windows" VALUES('0000000000000001','study','V2',7500);
CREATE TRIGGER corrections_are_final BEFORE UPDATE ON corrections
        BEGIN SELECT RAISE(ABORT, 'The log of corrections is append-only.'); END;
CREATE INDEX jobs_in_turn ON jobs (state, turn);
COMMIT;
