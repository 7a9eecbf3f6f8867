-- The state of a job's search in pieces of a megabyte, which only the solver can read. A state is
-- named by its run and by how long that had searched, and is whole once its last piece is here.
CREATE TABLE state_pieces (
    job_id   BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    run      BIGINT NOT NULL,
    elapsed  BIGINT NOT NULL,
    position BIGINT NOT NULL,
    is_last  BIGINT NOT NULL,
    bytes    BYTEA NOT NULL,
    PRIMARY KEY (job_id, run, elapsed, position)
);

-- A state is compact already.
ALTER TABLE state_pieces ALTER COLUMN bytes SET STORAGE EXTERNAL;

-- A job ends in many ways, and none may leave its state behind. Short jobs never save one, and
-- `has_saved` spares them the call of the function.
ALTER TABLE jobs ADD COLUMN has_saved BIGINT NOT NULL DEFAULT 0;

CREATE FUNCTION drop_state() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM state_pieces WHERE job_id = NEW.id;
    RETURN NULL;
END
$$;

CREATE TRIGGER drop_state AFTER UPDATE OF ended ON jobs FOR EACH ROW
WHEN (NEW.has_saved = 1 AND NEW.ended IS NOT NULL)
EXECUTE FUNCTION drop_state();

ALTER TABLE runs ADD COLUMN warning TEXT;
ALTER TABLE runs ADD COLUMN traces TEXT; -- JSON
