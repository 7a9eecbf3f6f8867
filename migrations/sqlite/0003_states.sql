-- The state of a job's search in pieces of a megabyte, which only the solver can read. A state is
-- named by its run and by how long that had searched, and is whole once its last piece is here.
CREATE TABLE state_pieces (
    job_id   INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    run      INTEGER NOT NULL,
    elapsed  INTEGER NOT NULL,
    position INTEGER NOT NULL,
    is_last  INTEGER NOT NULL,
    bytes    BLOB NOT NULL,
    PRIMARY KEY (job_id, run, elapsed, position)
);

-- A job ends in many ways, and none may leave its state behind. Short jobs never save one.
ALTER TABLE jobs ADD COLUMN has_saved INTEGER NOT NULL DEFAULT 0;

CREATE TRIGGER drop_state AFTER UPDATE OF ended ON jobs
WHEN NEW.has_saved = 1 AND NEW.ended IS NOT NULL
BEGIN
    DELETE FROM state_pieces WHERE job_id = NEW.id;
END;

ALTER TABLE runs ADD COLUMN warning TEXT;
ALTER TABLE runs ADD COLUMN traces TEXT; -- JSON
