//! The schema's history. A released migration is never edited; a change is a new one.

use sqlx::SqlSafeStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

/// Takes each migration from both folders, so that neither can be forgotten.
macro_rules! migrations {
    ($($name:literal),*) => {
        [$((
            $name,
            include_str!(concat!("../../../../migrations/sqlite/", $name, ".sql")),
            include_str!(concat!("../../../../migrations/postgres/", $name, ".sql")),
        )),*]
    };
}

const MIGRATIONS: &[(&str, &str, &str)] = &migrations![
    "0001_queue",
    "0002_arrivals",
    "0003_states",
    "0004_proofs",
    "0005_routes",
    "0006_early_runs"
];

pub(super) fn of_sqlite() -> Migrator {
    migrator(MIGRATIONS.iter().map(|&(name, sql, _)| (name, sql)))
}

pub(super) fn of_postgres() -> Migrator {
    migrator(MIGRATIONS.iter().map(|&(name, _, sql)| (name, sql)))
}

fn migrator(texts: impl Iterator<Item = (&'static str, &'static str)>) -> Migrator {
    let migrations = (1..).zip(texts).map(|(version, (name, sql))| {
        let kind = MigrationType::Simple;
        Migration::new(version, name.into(), kind, sql.into_sql_str(), false)
    });
    Migrator::with_migrations(migrations.collect())
}
