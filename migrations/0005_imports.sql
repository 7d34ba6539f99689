-- What an import must know so as to undo nothing: edits, the orders that it missed, and the files that it has had.

-- A JSON object: for each field that was edited since the order's file last changed it, the file's value.
ALTER TABLE orders ADD COLUMN edits TEXT NOT NULL DEFAULT '{}';
-- The state from which an import held or cancelled the order, because its file lacked it.
ALTER TABLE orders ADD COLUMN state_before_missing TEXT;

CREATE INDEX orders_split_and_missing ON orders (split_from)
    WHERE split_from IS NOT NULL AND state_before_missing IS NOT NULL;
-- Ids that differ only in zeros or case have the same entry. Unfinished orders are in memory, so a submission adds none.
CREATE INDEX orders_by_loose_id ON orders (replace(lower(id), '0', '')) WHERE ended_at IS NOT NULL;

-- The imported files of the watched folder that may yet be met again, in the order of their import.
CREATE TABLE receipts (
    name        TEXT    NOT NULL,
    changed_at  INTEGER NOT NULL, -- in microseconds
    length      INTEGER NOT NULL,
    is_die_list INTEGER NOT NULL CHECK (is_die_list IN (0, 1)),
    parts       TEXT    NOT NULL, -- a JSON array of names in the subfolder `imported`
    sha256      TEXT    NOT NULL
) STRICT;
