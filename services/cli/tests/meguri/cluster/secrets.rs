//! Who may call a launcher, and what its ranks, their hosts and the process list get to see.

use std::fs;

use meguri_proto::v1::Ticket;
use meguri_rank::{LAUNCHER_NAME, TICKET_VARIABLE, read_ticket, write_ticket};
use prost_reflect::DescriptorPool;

use super::room::{Mpi, PCS, Room, SERVER};
use crate::support::{each, needs_grpcurl, said};

/// A launcher's own secrets, each of which holds `hush`.
pub const SECRETS: &str = "MEGURI_TOKEN=hush-token PGPASSWORD=hush-password";

/// The environment of the first rank on `pc`, one variable a line.
pub fn environment_on(room: &Room, pc: &str) -> String {
    let rank = &room.ranks_on(pc)[0];
    room.sh(pc, &format!("tr '\\0' '\\n' </proc/{rank}/environ"))
}

/// The ticket in `environment`, as text and as what it says.
fn ticket_in(environment: &str) -> (&str, Ticket) {
    let name = format!("{TICKET_VARIABLE}=");
    let text = (environment
        .lines()
        .find_map(|line| line.strip_prefix(&name)))
    .unwrap();
    (text, read_ticket(text).unwrap())
}

/// Checks that a rank on `pc` has a ticket and no other secret, and that nobody else has that.
#[track_caller]
pub fn assert_secrets_are_kept(room: &Room, pc: &str, log: &str) {
    let environment = environment_on(room, pc);
    let (text, ticket) = ticket_in(&environment);
    for secret in ["hush", &room.lab.database.url()] {
        assert!(!environment.contains(secret), "a rank was given {secret}");
    }
    let commands = command_lines(room);
    assert!(commands.contains("meguri rank mpi"));
    for secret in ["hush", text, &ticket.secret] {
        assert!(
            !commands.contains(secret) && !log.contains(secret),
            "{secret} shows"
        );
    }
}

fn command_lines(room: &Room) -> String {
    let on_the_server = room.lab.processes("").into_iter().map(|it| it.command);
    let on_the_pcs = PCS.map(|pc| room.sh(pc, "ps -eww -o args"));
    on_the_server
        .chain(on_the_pcs)
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn neither_secrets_nor_a_jobs_text_reach_a_command_line() {
    for mpi in [Mpi::System, Mpi::OpenMpi5, Mpi::Mpich] {
        let Some(room) = Room::with_ssh(mpi, 1) else {
            continue;
        };
        let serve = "/srv/meguri serve --lease 60s --hostfile hostfile";
        let line = format!("env {SECRETS} MEGURI_LOG=meguri=trace {serve}");
        let server = room.start("server", &line).once_it_logs("joined");

        // Every text of the job would leave a file behind, if a shell saw it.
        let text = "TAINT';touch${IFS}/run/TAINT;$(touch${IFS}/run/TAINT)";
        let mut random = fastrand::Rng::with_seed(1);
        let row = |n| format!("{text}{n},{},{}\n", random.u32(..9999), random.u32(..9999));
        let rows: String = (0..300).map(row).collect();
        room.lab.write("TAINT;.csv", &format!("name,x,y\n{rows}"));
        let id = room.lab.ok(&format!(
            "submit TAINT;.csv --ranks 3 --algorithm tabu --time 1h --start {text}7 \
             --owner {text} --label note={text} --request-id {text}"
        ));
        room.lab.job_when(&id, |job| !job["result"].is_null());

        assert!(
            server.log().contains("--bind-to"),
            "the log should hold the command line"
        );
        assert_secrets_are_kept(&room, "pc2", &server.log());
        assert!(!command_lines(&room).contains("TAINT"));
        assert!(!environment_on(&room, "pc1").contains("TAINT"));
        for machine in ["server"].into_iter().chain(PCS) {
            room.sh(machine, "test ! -e /run/TAINT");
        }
        room.cancel_in_run(&id, 0);
    }
}

#[test]
fn a_launcher_admits_only_the_ranks_that_it_started() {
    needs_grpcurl!();
    let Some(room) = Room::with_ssh(Mpi::System, 1) else {
        return;
    };
    let address = format!("{SERVER}:7000");
    let _server = room.serve(&format!("--hostfile hostfile --rank-listen {address}"));
    let id = room.long_job("--ranks 2");
    let (_, ticket) = ticket_in(&environment_on(&room, "pc1"));
    room.lab.write("launcher.pem", &ticket.certificate);
    fs::write(room.lab.path("protoset"), meguri_proto::DESCRIPTORS).unwrap();

    let call = |method: &str, flags: &[&str]| {
        let mut command = room.lab.program("nsenter");
        command.arg(format!("--net=/proc/{}/ns/net", room.id_of("pc3")));
        command
            .args(["grpcurl", "-protoset", "protoset", "-d", "{}"])
            .args(flags);
        said(command.args([&address, method]).output().unwrap()).2
    };
    let tls = ["-cacert", "launcher.pem", "-authority", LAUNCHER_NAME];
    let pool = DescriptorPool::decode(meguri_proto::DESCRIPTORS).unwrap();
    let service = pool
        .get_service_by_name("meguri.v1.LauncherService")
        .unwrap();
    assert_eq!(service.methods().len(), 2);
    for method in service.methods() {
        // The run's own secret is spent: it has a rank 0, and a lifeline for each rank.
        let spent = format!("authorization: Bearer {}", ticket.secret);
        for header in ["accept: */*", "authorization: Bearer guess", &spent] {
            let error = call(method.full_name(), &[&tls[..], &["-H", header]].concat());
            assert!(error.contains("Unauthenticated"), "{error}");
        }
    }
    let in_clear = call(
        "meguri.v1.LauncherService.Hold",
        &["-plaintext", "-connect-timeout", "2"],
    );
    assert!(in_clear.contains("Failed to dial"), "{in_clear}");

    // A rank in turn trusts no launcher but the one in its ticket.
    let other = rcgen::generate_simple_self_signed([LAUNCHER_NAME.into()]).unwrap();
    let certificate = other.cert.pem();
    let ticket = write_ticket(&Ticket {
        certificate,
        ..ticket
    });
    let rank = format!("{TICKET_VARIABLE}={ticket} /srv/meguri rank threads");
    let (code, _, errors) = room.run("pc3", &rank);
    assert!(
        code == 1 && errors.contains("invalid peer certificate"),
        "{errors}"
    );

    assert_eq!(
        each(&room.cancel_in_run(&id, 0)["runs"], "state"),
        ["cancelled"]
    );
}
