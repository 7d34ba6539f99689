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

-- What a planner has fixed of a batch, besides its place.
ALTER TABLE batches ADD COLUMN fixed_start INTEGER;
ALTER TABLE batches ADD COLUMN fixed_load  INTEGER NOT NULL DEFAULT 0 CHECK (fixed_load IN (0, 1));

-- Overtime that was entered.
CREATE TABLE overtime (
    position  INTEGER PRIMARY KEY,
    station   TEXT    NOT NULL,
    starts_at INTEGER NOT NULL,
    ends_at   INTEGER NOT NULL
) STRICT;

-- The four tables below are what the figures count. They are kept as long as ended orders.
-- Each index holds all that its sums need. `planned` and `actual` are null unless both start and end were reported.
CREATE TABLE extruded (
    batch      INTEGER NOT NULL,
    place      INTEGER NOT NULL,
    at         INTEGER NOT NULL,
    die        TEXT    NOT NULL,
    size       INTEGER NOT NULL,
    changeover INTEGER NOT NULL,
    planned    INTEGER,
    actual     INTEGER,
    PRIMARY KEY (batch, place)
) STRICT, WITHOUT ROWID;

CREATE TABLE aged (
    batch    INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    oven     TEXT    NOT NULL,
    capacity INTEGER NOT NULL, -- 0 if it is not known
    recipe   TEXT    NOT NULL,
    size     INTEGER NOT NULL,
    cycle    INTEGER NOT NULL,
    planned  INTEGER,
    actual   INTEGER,
    -- As its recipe had it then, since a certificate must not change with the config.
    temperature TEXT
) STRICT;

CREATE TABLE scrap (
    at     INTEGER NOT NULL,
    size   INTEGER NOT NULL,
    reason TEXT    NOT NULL
) STRICT;

CREATE TABLE stops (
    station   TEXT    NOT NULL,
    starts_at INTEGER NOT NULL,
    ends_at   INTEGER NOT NULL,
    reason    TEXT    NOT NULL,
    PRIMARY KEY (station, starts_at)
) STRICT, WITHOUT ROWID;

-- Schema 1 kept neither the planned times nor an oven's capacity.
INSERT INTO extruded (batch, place, at, die, size, changeover)
SELECT batch, held.key, at, coalesce(labels ->> 'die', ''), size, 0
FROM steps JOIN batches ON batches.id = batch, json_each(order_ids) AS held CROSS JOIN orders ON orders.id = held.value
WHERE step = 'extrusion-finished';

INSERT INTO aged (batch, at, oven, capacity, recipe, size, cycle)
SELECT batch, at, oven, 0, recipe, (SELECT coalesce(sum(size), 0) FROM extruded WHERE extruded.batch = steps.batch), aging_end - aging_start
FROM steps JOIN batches ON batches.id = batch
WHERE step = 'aging-finished';

CREATE INDEX extruded_by_time ON extruded (at, size, changeover);
CREATE INDEX extruded_by_die ON extruded (die, at, planned, actual) WHERE actual IS NOT NULL;
CREATE INDEX aged_by_time ON aged (at, oven, size, capacity, cycle);
CREATE INDEX scrap_by_time ON scrap (at);

DROP INDEX orders_by_end;
CREATE INDEX orders_by_end ON orders (ended_at, state, due_time) WHERE ended_at IS NOT NULL;

-- For the history of an order, and of a batch.
CREATE INDEX events_by_order ON events (order_id) WHERE order_id IS NOT NULL;
CREATE INDEX events_by_batch ON events (batch) WHERE batch IS NOT NULL AND order_id IS NULL;
