//! A lab: a folder, a database and a loopback address of one test's own, and its processes.

mod grpcurl;
mod http;
mod process;
mod sql;

use std::fs;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use meguri_testkit::{Database, Postgres, until};
use meguri_tsp::{Objective, ReadOptions, Variant};
use nix::sys::signal::Signal;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) use grpcurl::{is_grpcurl_missing, needs_grpcurl};
pub use process::{Daemon, Process};
pub use sql::{Frozen, Session};

/// Marks the processes that descend from a lab. Ranks inherit no variable that starts with MEGURI_.
const MARK: &str = "TEST_LAB";

/// That of each vehicle in a [`Lab::fleet_problem`].
pub const CAPACITY: usize = 10;

pub struct Lab {
    pub database: Database,
    folder: TempDir,
    host: Ipv4Addr,
}

impl Lab {
    pub fn new(database: Database) -> Self {
        static LABS: AtomicU32 = AtomicU32::new(1);
        // With an address to itself, a service can restart on its port without a race for it.
        let [_, _, high, low] = std::process::id().to_be_bytes();
        let lab = LABS.fetch_add(1, Ordering::Relaxed) as u8;
        Self {
            database,
            folder: TempDir::new().unwrap(),
            host: Ipv4Addr::new(127, high | 0x80, low, lab),
        }
    }

    pub fn sqlite() -> Self {
        Self::new(Database::sqlite())
    }

    /// The `n`th address of this lab. Clients call the first.
    pub fn address(&self, n: u16) -> String {
        format!("{}:{}", self.host, 21000 + n)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Writes a TSPLIB file of scattered cities, and returns its text.
    pub fn problem(&self, name: &str, cities: usize) -> String {
        let mut random = fastrand::Rng::with_seed(cities as u64);
        let mut text = format!(
            "NAME: {name}\nTYPE: TSP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EUC_2D\n\
             NODE_COORD_SECTION\n"
        );
        for city in 1..=cities {
            text += &format!(
                "{city} {} {}\n",
                random.u32(..100_000),
                random.u32(..100_000)
            );
        }
        self.write(name, &text);
        text
    }

    /// Writes a VRPLIB file of scattered stops, each with a demand of one, and returns its text.
    pub fn fleet_problem(&self, name: &str, stops: usize) -> String {
        let kind = format!("TYPE: CVRP\nCAPACITY: {CAPACITY}");
        let points = self.problem(name, stops + 1).replace("TYPE: TSP", &kind);
        let demands = (1..=stops + 1).map(|node| format!("{node} {}\n", u8::from(node > 1)));
        let text = format!("{points}DEMAND_SECTION\n{}", String::from_iter(demands));
        self.write(name, &text);
        text
    }

    /// `program` in this lab's folder and on its database.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        (command.current_dir(self.folder.path()))
            .env(MARK, self.folder.path())
            .env("MEGURI_DATABASE", self.database.url())
            .env_remove("MEGURI_SERVER")
            .env_remove("MEGURI_LOG")
            .env_remove("MEGURI_CONFIG");
        command
    }

    /// `meguri` with `words` as its arguments.
    pub fn command(&self, words: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_meguri"));
        command.args(words.split_whitespace());
        command
    }

    /// Runs `meguri` to its end, and returns its exit code, stdout and stderr.
    pub fn run(&self, words: &str) -> (i32, String, String) {
        said(self.command(words).output().unwrap())
    }

    /// What a command that must succeed prints.
    #[track_caller]
    pub fn ok(&self, words: &str) -> String {
        let (code, out, errors) = self.run(words);
        assert_eq!(code, 0, "meguri {words}\n{out}\n{errors}");
        out.trim().into()
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{words} --json"))).unwrap()
    }

    /// Checks that a command is refused, and that it says `why`.
    #[track_caller]
    pub fn refused(&self, words: &str, why: &str) {
        let (code, out, errors) = self.run(words);
        assert_eq!((code, out.as_str()), (2, ""), "meguri {words}\n{errors}");
        assert!(errors.contains(why), "{errors:?} does not say {why:?}");
    }

    /// Waits until the job `id`, with its runs, passes `test`.
    #[track_caller]
    pub fn job_when(&self, id: &str, test: impl Fn(&Value) -> bool) -> Value {
        until(&format!("job {id} is as expected"), || {
            let (_, out, _) = self.run(&format!("show {id} --json"));
            serde_json::from_str(&out).ok().filter(&test)
        })
    }

    /// Starts `meguri serve` on the first address.
    pub fn serve(&self, flags: &str) -> Daemon {
        let words = format!("serve --listen {} {flags}", self.address(0));
        self.start(&words)
            .once_it_logs("joined")
            .once_it_logs("listening")
    }

    /// Starts an api or a scheduler on the `n`th address.
    pub fn listen(&self, words: &str, n: u16) -> Daemon {
        let words = format!("{words} --listen {}", self.address(n));
        self.start(&words).once_it_logs("listening")
    }

    /// Starts a launcher for the scheduler on the `n`th address.
    pub fn launcher(&self, flags: &str, n: u16) -> Daemon {
        let words = format!("launcher --scheduler {} {flags}", self.address(n));
        self.start(&words).once_it_logs("joined")
    }

    pub fn start(&self, words: &str) -> Daemon {
        Daemon::start(self.command(words), self.folder.path())
    }

    /// The live processes that descend from this lab, and whose command lines hold `words`.
    pub fn processes(&self, words: &str) -> Vec<Process> {
        let mut all = Process::marked(&format!("{MARK}={}", self.folder.path().display()));
        all.retain(|process| process.command.contains(words));
        all
    }

    /// Those of them whose command lines start with `command`.
    pub fn running(&self, command: &str) -> Vec<Process> {
        let mut all = self.processes(command);
        all.retain(|process| process.command.starts_with(command));
        all
    }

    /// The file of its SQLite database.
    pub fn file(&self) -> PathBuf {
        self.database
            .url()
            .strip_prefix("sqlite://")
            .unwrap()
            .into()
    }

    pub fn postgres(&mut self) -> &mut Postgres {
        match &mut self.database {
            Database::Postgres(server) => server,
            Database::Sqlite(_) => panic!("this lab has no server"),
        }
    }
}

impl Drop for Lab {
    fn drop(&mut self) {
        (self.processes("").iter()).for_each(|process| process.signal(Signal::SIGKILL));
    }
}

pub fn said(output: Output) -> (i32, String, String) {
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    let code = output.status.code().unwrap_or(-1);
    (code, text(output.stdout), text(output.stderr))
}

pub fn time(text: &Value) -> jiff::Timestamp {
    text.as_str().unwrap().parse().unwrap()
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The member `key` of each item of `list`.
pub fn each(list: &Value, key: &str) -> Vec<Value> {
    items(list).iter().map(|item| item[key].clone()).collect()
}

/// Checks that `result` holds a tour of the problem in `text`, of the length that it states.
#[track_caller]
pub fn assert_tour(text: &str, variant: &Variant, result: &Value) {
    let reading = meguri_tsp::read(text.as_bytes(), &ReadOptions::default()).unwrap();
    let objective = Objective::new(Arc::new(reading.problem), variant).unwrap();
    let order: Vec<u32> = serde_json::from_value(result["order"].clone()).unwrap();
    assert_eq!(objective.measure(&order).ok(), result["length"].as_f64());
}

/// The text of a TSPLIB instance. Where there is none, says that the test uses an example instead.
#[cfg_attr(not(feature = "mpi"), expect(dead_code))]
pub fn tsplib(name: &str) -> String {
    let data = std::env::var_os("MEGURI_TEST_DATA").unwrap_or_default();
    fs::read_to_string(Path::new(&data).join(format!("tsplib/tsp/{name}.tsp"))).unwrap_or_else(
        |_| {
            meguri_testkit::skipped(&format!("{name} needs $MEGURI_TEST_DATA; using an example"));
            include_str!("../../../../../examples/drill-400.tsp").into()
        },
    )
}
