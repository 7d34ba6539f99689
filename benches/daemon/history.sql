-- A million orders with their batches, steps and events, finished over the last 360 days.
PRAGMA cache_size = -500000;
BEGIN;

CREATE TEMP TABLE past AS
WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 1000000)
SELECT n, unixepoch() * 1000 - (1000001 - n) * 31104 AS at FROM numbers;

INSERT INTO batches (id, order_ids, recipe, line, truck, oven, setup_start, extrusion_end, departure, arrival,
                     aging_start, aging_end, rank, firm, pinned, retired_at)
SELECT (n + 7) / 8, json_group_array(printf('WO-%08x-old', n * 2654435761 % 4294967296)), 'T5', 'line-1',
       'truck-1', 'oven-1', at, at, at, at, at, at, 0, 1, 0, at
FROM past GROUP BY (n + 7) / 8;

INSERT INTO steps (batch, step, at, inferred)
SELECT batches.id, value, retired_at, 0
FROM batches, json_each('["extrusion-started", "extrusion-finished", "departed", "arrived", "truck-returned",
                          "aging-started", "aging-finished"]');

-- The ids and the labels fall between those of the orders to come.
INSERT INTO orders (due_time, sequence, id, version, state, extrusion_time, recipe, size, priority, lines, labels,
                    accepted_at, ended_at, expedited, started_in)
SELECT at + n % 20 - 1, n, printf('WO-%08x-old', n * 2654435761 % 4294967296), 3, 'completed', 480000, 'T5', 2, 1, '[]',
       json_object('customer', '' || (n % 200), 'die', '' || (n % 5000)), at, at, 0, (n + 7) / 8
FROM past;

INSERT INTO extruded SELECT (n + 7) / 8, n % 8, at, n % 5000, 2, 600000 * (n % 3 = 0), 480000, 470000 + n % 30000 FROM past;
INSERT INTO aged SELECT id, retired_at, oven, 16, recipe, 16, 10800000, 10800000, 10800000, '200C' FROM batches;

-- The events are all recent, so that retention has none to delete meanwhile.
INSERT INTO events (at, actor, kind, order_id, order_state, detail)
SELECT unixepoch() * 1000, 'mes', key, orders.id, value, ''
FROM orders, json_each('{"order-accepted": "open", "order-started": "in-progress", "order-completed": "completed"}');

UPDATE counters SET orders = (SELECT max(sequence) FROM orders), batches = (SELECT max(id) FROM batches),
                    events = (SELECT max(revision) FROM events);
COMMIT;
