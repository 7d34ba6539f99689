-- What machines and other systems need so that nothing counts twice, and nothing is left out.

-- The reports that came with a request id, and the batch that each was for.
CREATE TABLE requests (
    station TEXT    NOT NULL,
    id      TEXT    NOT NULL,
    batch   INTEGER NOT NULL,
    at      INTEGER NOT NULL,
    PRIMARY KEY (station, id)
) STRICT, WITHOUT ROWID;

-- How far each link has come: in the event log, with a tag, or with what it has exported of a batch or an order.
CREATE TABLE positions (
    name  TEXT    PRIMARY KEY,
    value TEXT    NOT NULL,
    at    INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Earlier scrap has neither.
ALTER TABLE scrap ADD COLUMN batch    INTEGER;
ALTER TABLE scrap ADD COLUMN order_id TEXT;
CREATE INDEX scrap_by_batch ON scrap (batch);

-- The least time in the oven that the batch's recipe asked for then. Earlier batches have none.
ALTER TABLE aged ADD COLUMN recipe_time INTEGER;
