//! Reads a hostfile, in Open MPI's spelling or in MPICH's.

use std::str::FromStr;

use meguri_model::{Host, Setup};

/// Hosts with their slots. A host with 0 is to have as many as it has cores.
#[derive(Clone, Debug)]
pub struct Hostfile(pub(crate) Vec<Host>);

impl FromStr for Hostfile {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut hosts = Vec::<Host>::new();
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            let mut words = line.split('#').next().unwrap_or(line).split_whitespace();
            let Some(first) = words.next() else { continue };
            let host = read_host(first, words).map_err(|why| format!("line {number}: {why}"))?;
            if (hosts.iter()).any(|other| other.name.eq_ignore_ascii_case(&host.name)) {
                let name = host.name;
                return Err(format!(
                    "line {number}: {name} comes twice; give it slots=N once"
                ));
            }
            if hosts.len() == Host::MOST {
                return Err(format!("a launcher takes at most {} hosts", Host::MOST));
            }
            hosts.push(host);
        }
        match hosts.is_empty() {
            true => Err("it names no host".into()),
            false => Ok(Self(hosts)),
        }
    }
}

fn read_host<'a>(first: &'a str, rest: impl Iterator<Item = &'a str>) -> Result<Host, String> {
    let (name, mut slots) = match first.split_once(':') {
        Some((name, slots)) => (name, Some(slots)),
        None => (first, None),
    };
    // The name goes on ssh's command line.
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    let starts_well = name.starts_with(|letter: char| letter.is_ascii_alphanumeric());
    if !starts_well || name.len() > 255 || !name.chars().all(is_plain) {
        return Err(format!(
            "{name:?} is neither a host name nor an IPv4 address"
        ));
    }
    for word in rest {
        match word.split_once('=') {
            Some(("slots", count)) if slots.is_none() => slots = Some(count),
            Some(("max_slots" | "max-slots", _)) => {}
            _ => {
                return Err(format!(
                    "{word:?} is not understood; write `{name} slots=4`"
                ));
            }
        }
    }
    let most = Setup::MOST_RANKS;
    let read = |count: &str| {
        let number = count
            .parse()
            .ok()
            .filter(|slots| (1..=most).contains(slots));
        number.ok_or_else(|| format!("{count:?} is not a number of slots from 1 to {most}"))
    };
    Ok(Host {
        name: name.into(),
        slots: slots.map_or(Ok(0), read)?,
        fault: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_both_spellings() {
        let text = "\u{feff}# The lab\r\npc1 slots=4 max_slots=8\n\n pc2.lab:2 # old\n10.0.0.3";
        let Hostfile(hosts) = text.parse().unwrap();
        let hosts: Vec<_> = hosts.iter().map(|it| (&*it.name, it.slots)).collect();
        assert_eq!(hosts, [("pc1", 4), ("pc2.lab", 2), ("10.0.0.3", 0)]);
    }

    #[test]
    fn names_the_line_and_the_fault() {
        for (text, words) in [
            ("# none", "names no host"),
            ("pc1\nPC1", "line 2: PC1 comes twice"),
            ("pc1 slots=0", "from 1 to 4096"),
            ("pc1:many", "\"many\" is not a number"),
            ("pc1 4", "write `pc1 slots=4`"),
            ("pc1:2 slots=3", "not understood"),
            ("-v", "neither a host name"),
            ("pc1;pc2", "neither a host name"),
        ] {
            let error = text.parse::<Hostfile>().unwrap_err();
            assert!(error.contains(words), "{error}");
        }
    }
}
