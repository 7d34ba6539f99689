-- Times are milliseconds since 1970 in UTC, and durations are milliseconds.

-- Every accepted order, until its retention ends.
CREATE TABLE orders (
    sequence       INTEGER PRIMARY KEY,
    id             TEXT    NOT NULL UNIQUE,
    version        INTEGER NOT NULL,
    state          TEXT    NOT NULL,
    extrusion_time INTEGER NOT NULL,
    recipe         TEXT,
    size           INTEGER NOT NULL,
    priority       INTEGER NOT NULL,
    lines          TEXT    NOT NULL, -- a JSON array; empty for any line
    release_time   INTEGER,
    due_time       INTEGER,
    labels         TEXT    NOT NULL, -- a JSON object
    accepted_at    INTEGER NOT NULL,
    ended_at       INTEGER,
    expedited      INTEGER NOT NULL CHECK (expedited IN (0, 1)),
    started_in     INTEGER REFERENCES batches (id)
) STRICT;

CREATE INDEX orders_by_state ON orders (state);
CREATE INDEX orders_by_end ON orders (ended_at) WHERE ended_at IS NOT NULL;
CREATE INDEX orders_by_batch ON orders (started_in) WHERE started_in IS NOT NULL;

-- An index of orders.labels, kept by the triggers below.
CREATE TABLE order_labels (
    name     TEXT    NOT NULL,
    value    TEXT    NOT NULL,
    sequence INTEGER NOT NULL,
    PRIMARY KEY (name, value, sequence)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER labels_added AFTER INSERT ON orders WHEN new.labels <> '{}' BEGIN
    INSERT INTO order_labels SELECT key, value, new.sequence FROM json_each(new.labels);
END;

CREATE TRIGGER labels_changed AFTER UPDATE OF labels ON orders WHEN new.labels <> old.labels BEGIN
    DELETE FROM order_labels
    WHERE sequence = old.sequence AND (name, value) IN (SELECT key, value FROM json_each(old.labels));
    INSERT INTO order_labels SELECT key, value, new.sequence FROM json_each(new.labels);
END;

CREATE TRIGGER labels_removed AFTER DELETE ON orders BEGIN
    DELETE FROM order_labels
    WHERE sequence = old.sequence AND (name, value) IN (SELECT key, value FROM json_each(old.labels));
END;

-- Every batch that is or was in the plan. A time is the fact where there is one, and expected otherwise.
CREATE TABLE batches (
    id            INTEGER PRIMARY KEY,
    order_ids     TEXT    NOT NULL, -- a JSON array, in the order of extrusion
    recipe        TEXT    NOT NULL,
    line          TEXT    NOT NULL,
    truck         TEXT    NOT NULL,
    oven          TEXT    NOT NULL,
    setup_start   INTEGER NOT NULL,
    extrusion_end INTEGER NOT NULL,
    departure     INTEGER NOT NULL,
    arrival       INTEGER NOT NULL,
    aging_start   INTEGER NOT NULL,
    aging_end     INTEGER NOT NULL,
    rank          INTEGER NOT NULL,
    firm          INTEGER NOT NULL CHECK (firm IN (0, 1)),
    pinned        INTEGER NOT NULL CHECK (pinned IN (0, 1)),
    retired_at    INTEGER
) STRICT;

CREATE INDEX batches_by_retirement ON batches (retired_at);

-- The steps that batches have taken.
CREATE TABLE steps (
    batch    INTEGER NOT NULL REFERENCES batches (id) ON DELETE CASCADE,
    step     TEXT    NOT NULL,
    at       INTEGER NOT NULL,
    inferred INTEGER NOT NULL CHECK (inferred IN (0, 1)),
    PRIMARY KEY (batch, step)
) STRICT, WITHOUT ROWID;

CREATE INDEX steps_by_time ON steps (at);

-- The published plan, besides its batches.
CREATE TABLE plan (
    only_row           INTEGER PRIMARY KEY CHECK (only_row = 1),
    revision           INTEGER NOT NULL,
    made_at            INTEGER NOT NULL,
    makespan           INTEGER NOT NULL,
    lower_bound        INTEGER NOT NULL,
    weighted_tardiness INTEGER NOT NULL
) STRICT;

INSERT INTO plan VALUES (1, 0, 0, 0, 0, 0);

-- The orders for which the published plan gives no completion.
CREATE TABLE unplanned (
    position INTEGER PRIMARY KEY,
    order_id TEXT NOT NULL,
    reason   TEXT NOT NULL
) STRICT;

-- Downtime that was entered. Once it has passed and no batch rests on it, only the latest scheduled stops stay.
CREATE TABLE outages (
    position  INTEGER PRIMARY KEY,
    station   TEXT    NOT NULL,
    starts_at INTEGER NOT NULL,
    ends_at   INTEGER,
    reason    TEXT    NOT NULL,
    scheduled INTEGER NOT NULL CHECK (scheduled IN (0, 1))
) STRICT;

-- The parts of the plant and the policy that were last in force, so that a restart notices a change.
CREATE TABLE outline (
    part TEXT PRIMARY KEY,
    text TEXT NOT NULL
) STRICT;

-- The latest revisions of the plan: why each was made, and what it changed.
CREATE TABLE plan_changes (
    revision   INTEGER PRIMARY KEY,
    made_at    INTEGER NOT NULL,
    cause      TEXT    NOT NULL,
    last_event INTEGER NOT NULL,
    batches    TEXT    NOT NULL, -- a JSON array of [id, kind, start shift, completion shift, both routes]
    unlisted   INTEGER NOT NULL
) STRICT;

-- The orders and loads that the log has said are at risk, so that it says so once.
CREATE TABLE risks (
    subject ANY PRIMARY KEY -- an order's id as text, or a batch's as an integer
) STRICT, WITHOUT ROWID;

-- Numbers that only grow. They are stored, not derived, so that deleting old rows never reuses one.
CREATE TABLE counters (
    only_row   INTEGER PRIMARY KEY CHECK (only_row = 1),
    orders     INTEGER NOT NULL,
    batches    INTEGER NOT NULL,
    events     INTEGER NOT NULL,
    news       INTEGER NOT NULL,
    planned    INTEGER NOT NULL,
    searched   INTEGER NOT NULL,
    written_at INTEGER NOT NULL,
    aged_to    INTEGER NOT NULL -- the time from which retention counts
) STRICT;

INSERT INTO counters VALUES (1, 0, 0, 0, 0, 0, 0, 0, 0);

-- The log. It has no foreign keys, since it may outlive what it tells of.
CREATE TABLE events (
    revision    INTEGER PRIMARY KEY,
    at          INTEGER NOT NULL,
    actor       TEXT    NOT NULL,
    kind        TEXT    NOT NULL,
    order_id    TEXT,
    order_state TEXT,
    batch       INTEGER,
    station     TEXT,
    step        TEXT,
    happened_at INTEGER,
    detail      TEXT    NOT NULL,
    CHECK ((order_id IS NULL) = (order_state IS NULL))
) STRICT;
