-- What a job's best routes come to. All are NULL for a tour. The routes themselves are in runs.tour.
ALTER TABLE jobs ADD COLUMN routes BIGINT; -- how many vehicles serve a stop
ALTER TABLE jobs ADD COLUMN longest DOUBLE PRECISION; -- the length of the longest route
ALTER TABLE jobs ADD COLUMN unserved BIGINT; -- how many stops are in no route
ALTER TABLE jobs ADD COLUMN forgone BIGINT; -- those stops weighed by priority; compared before any length
