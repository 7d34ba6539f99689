-- Profiles and dies, orders in pieces and their racks, and what was made in pieces and by weight.

CREATE TABLE profiles (
    id              TEXT PRIMARY KEY,
    grams_per_metre INTEGER NOT NULL,
    pieces_per_rack INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE dies (
    id                  TEXT PRIMARY KEY,
    -- Each is a JSON object: the die as it is, and as the last import had it.
    die                 TEXT    NOT NULL,
    listed              TEXT    NOT NULL,
    wear                INTEGER NOT NULL, -- in milligrams
    worn_since          INTEGER,
    reason              TEXT    NOT NULL,
    is_reported         INTEGER NOT NULL CHECK (is_reported IN (0, 1)),
    back_at             INTEGER,
    heating_since       INTEGER,
    is_heating_reported INTEGER NOT NULL CHECK (is_heating_reported IN (0, 1)),
    off_after           INTEGER,
    -- A JSON array of [order, racks], where each rack is [batch, line, end, milligrams, rate].
    runs                TEXT    NOT NULL
) STRICT;

-- The first three are null unless the order is in pieces. Each entry of `started` then counts pieces, and ends with a die.
ALTER TABLE orders ADD COLUMN profile         TEXT;
ALTER TABLE orders ADD COLUMN pieces          INTEGER;
ALTER TABLE orders ADD COLUMN cut_length      INTEGER;
ALTER TABLE orders ADD COLUMN pieces_per_rack INTEGER;
ALTER TABLE orders ADD COLUMN ship_date       TEXT; -- as 2027-01-29
ALTER TABLE orders ADD COLUMN has_enough      INTEGER NOT NULL DEFAULT 0 CHECK (has_enough IN (0, 1));
ALTER TABLE orders ADD COLUMN lost_racks      TEXT NOT NULL DEFAULT '[]'; -- a JSON array of numbers
ALTER TABLE orders ADD COLUMN added_racks     TEXT NOT NULL DEFAULT '[]'; -- a JSON array of [number, pieces, batch]

-- The entry of a rack in `parts` ends with [die, pieces].
ALTER TABLE batches ADD COLUMN heat_by INTEGER;

-- Pieces and weights are zero unless the order is in pieces. Earlier scrap has no line and no die.
ALTER TABLE extruded ADD COLUMN line       TEXT    NOT NULL DEFAULT '';
ALTER TABLE extruded ADD COLUMN pieces     INTEGER NOT NULL DEFAULT 0;
ALTER TABLE extruded ADD COLUMN milligrams INTEGER NOT NULL DEFAULT 0;

ALTER TABLE scrap ADD COLUMN line         TEXT    NOT NULL DEFAULT '';
ALTER TABLE scrap ADD COLUMN die          TEXT    NOT NULL DEFAULT '';
ALTER TABLE scrap ADD COLUMN pieces       INTEGER NOT NULL DEFAULT 0;
ALTER TABLE scrap ADD COLUMN milligrams   INTEGER NOT NULL DEFAULT 0;
ALTER TABLE scrap ADD COLUMN was_extruded INTEGER NOT NULL DEFAULT 0 CHECK (was_extruded IN (0, 1));
