-- Orders that are cut into parts, batches that share trips and loads, and what stations are set for.

ALTER TABLE orders ADD COLUMN part_size  INTEGER;
ALTER TABLE orders ADD COLUMN line_times TEXT NOT NULL DEFAULT '{}'; -- a JSON object
ALTER TABLE orders ADD COLUMN ovens      TEXT NOT NULL DEFAULT '[]'; -- a JSON array; empty for any oven
ALTER TABLE orders ADD COLUMN started    TEXT NOT NULL DEFAULT '[]'; -- a JSON array of [part, good size, batch, line]

UPDATE orders
SET started = json_array(json_array(1, size, started_in, (SELECT line FROM batches WHERE id = started_in)))
WHERE started_in IS NOT NULL;

-- A JSON array of [order, number, size, changeover start, extrusion start, extrusion end]; empty for whole orders.
ALTER TABLE batches ADD COLUMN parts   TEXT NOT NULL DEFAULT '[]';
ALTER TABLE batches ADD COLUMN trip    INTEGER;
ALTER TABLE batches ADD COLUMN load    INTEGER;
ALTER TABLE batches ADD COLUMN stalled INTEGER NOT NULL DEFAULT 0 CHECK (stalled IN (0, 1));
-- How long each piece of work takes, from when it has begun.
ALTER TABLE batches ADD COLUMN extrusion_time INTEGER;
ALTER TABLE batches ADD COLUMN round_trip     INTEGER;
ALTER TABLE batches ADD COLUMN aging_time     INTEGER;

UPDATE batches SET stalled = 1
WHERE retired_at IS NULL AND id IN (SELECT started_in FROM unplanned JOIN orders ON orders.id = order_id);

-- Planned loads change all the time, so only those that have left the plan are indexed.
CREATE INDEX retired_batches_by_load ON batches (load) WHERE load IS NOT NULL AND retired_at IS NOT NULL;

-- What lines and ovens have lately been set for.
CREATE TABLE settings (
    station  TEXT    NOT NULL,
    position INTEGER NOT NULL,
    batch    INTEGER NOT NULL,
    since    INTEGER NOT NULL,
    labels   TEXT    NOT NULL, -- a JSON object; an oven's temperature has the empty name
    PRIMARY KEY (station, position)
) STRICT, WITHOUT ROWID;

-- In units of the currency times milliseconds to the hour. It is text since it may not fit 64 bits.
ALTER TABLE plan ADD COLUMN cost TEXT NOT NULL DEFAULT '0';

ALTER TABLE counters ADD COLUMN trips INTEGER NOT NULL DEFAULT 0;
ALTER TABLE counters ADD COLUMN loads INTEGER NOT NULL DEFAULT 0;

ALTER TABLE events ADD COLUMN output TEXT; -- a JSON array of what is extruded, aged and left

-- The settings with which each kind of file is read.
CREATE TABLE layouts (
    name     TEXT PRIMARY KEY,
    settings TEXT NOT NULL -- a JSON array of [name, value]
) STRICT;
