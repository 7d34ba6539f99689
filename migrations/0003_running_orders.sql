-- Orders that are closed or split, blocks, aging that was cut short, and the plans that an undo goes back to.

ALTER TABLE orders ADD COLUMN closed     INTEGER NOT NULL DEFAULT 0 CHECK (closed IN (0, 1));
ALTER TABLE orders ADD COLUMN split_from TEXT;
ALTER TABLE orders ADD COLUMN split_off  INTEGER NOT NULL DEFAULT 0;

ALTER TABLE batches ADD COLUMN confirmed     TEXT NOT NULL DEFAULT '[]'; -- a JSON array of steps
ALTER TABLE batches ADD COLUMN earlier_stays TEXT NOT NULL DEFAULT '[]'; -- a JSON array of [oven, load, start, end]

-- No order with such a label starts a further batch.
CREATE TABLE blocks (
    position INTEGER PRIMARY KEY,
    label    TEXT NOT NULL,
    value    TEXT NOT NULL,
    until    INTEGER,
    reason   TEXT NOT NULL
) STRICT;

-- The plans from before the latest stops, holds and moves.
CREATE TABLE earlier_plans (
    news         INTEGER PRIMARY KEY,
    cause        TEXT    NOT NULL, -- a JSON object with one of "stop", "hold" and "move"
    ended_at     INTEGER NOT NULL,
    last_batch   INTEGER NOT NULL,
    was_searched INTEGER NOT NULL CHECK (was_searched IN (0, 1)),
    -- A JSON array of [id, orders, parts, recipe, stations, times, trip, load, steps, locks].
    batches      TEXT    NOT NULL
) STRICT;
