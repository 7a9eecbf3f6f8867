-- How far a job's proof has come, and whether it has shown that there is no tour.
ALTER TABLE jobs ADD COLUMN open_nodes BIGINT;
ALTER TABLE jobs ADD COLUMN tree_nodes BIGINT;
ALTER TABLE jobs ADD COLUMN no_tour BIGINT NOT NULL DEFAULT 0;

CREATE INDEX jobs_proven ON jobs (id) WHERE stop_reason = 'Optimal' OR no_tour = 1;

-- The certificate of a job's proof, in pieces of a megabyte.
CREATE TABLE certificate_pieces (
    job_id   BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    position BIGINT NOT NULL,
    bytes    BYTEA NOT NULL,
    PRIMARY KEY (job_id, position)
);
