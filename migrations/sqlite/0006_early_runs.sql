-- Whether a run was given to its launcher before that had a slot free for it.
ALTER TABLE runs ADD COLUMN is_early INTEGER NOT NULL DEFAULT 0;
