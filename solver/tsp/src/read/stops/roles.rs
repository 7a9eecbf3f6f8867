//! What a heading says that a stop needs.

use crate::clock::{plain, unit_seconds};
use crate::read::settings::ColumnRoles;
use crate::read::value::vocabulary::{each, is_in};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Opens,
    Closes,
    /// Both ends of a window in one cell.
    Hours,
    Service,
    Demand,
    Priority,
}

/// Each role with its usual headings, and those that may well mean something else.
const HEADINGS: [(Role, &str, &str); 6] = [
    (
        Role::Opens,
        "opens opening openingtime opentime opensat openfrom earliest earliesttime earlieststart \
         earliestarrival ready readytime twstart twopen twearly twfrom timewindowstart \
         timewindowfrom timewindowopen windowstart windowopen windowopens windowfrom starttime \
         timefrom fromtime notbefore availablefrom 開始時刻 開始時間 開店時刻 開店時間 営業開始 \
         営業開始時刻 営業開始時間 受付開始 受付開始時刻 指定開始時刻 時間枠開始 最早時刻",
        "open start from after early deliveryfrom deliverystart deliverafter 開始 開店 始業",
    ),
    (
        Role::Closes,
        "closes closing closingtime closetime closesat openuntil latest latesttime lateststart \
         latestarrival due duetime duedate deadline twend twclose twlate twto timewindowend \
         timewindowto timewindowclose windowend windowclose windowcloses windowto endtime timeto \
         totime notafter availableuntil availableto 終了時刻 終了時間 閉店時刻 閉店時間 営業終了 \
         営業終了時刻 営業終了時間 受付終了 受付終了時刻 指定終了時刻 時間枠終了 最遅時刻 締切 締切時刻",
        "close end to until before late deliveryuntil deliveryend deliverby deliverbefore \
         終了 閉店 終業",
    ),
    (
        Role::Hours,
        "timewindow timewindows tw openinghours openhours businesshours deliverywindow timeslot \
         時間帯 時間枠 時間指定 指定時間 指定時間帯 配達時間帯 希望時間帯 営業時間 受付時間",
        "window windows hours slot deliveryhours deliveryslot",
    ),
    (
        Role::Service,
        "service servicetime serviceduration stoptime stopduration dwell dwelltime handlingtime \
         unloadtime unloadingtime timeonsite timeatstop visittime visitduration 作業時間 滞在時間 \
         サービス時間 荷役時間 停車時間",
        "duration worktime 作業 所要時間",
    ),
    (
        Role::Demand,
        "demand demands load 荷量 需要 需要量 積載量 配送量 集荷量 回収量 荷物量 物量",
        "quantity qty weight volume amount parcels packages boxes pallets units cassettes 数量 \
         重量 個数 荷物 荷物数",
    ),
    (
        Role::Priority,
        "priority prio 優先度 優先",
        "importance 重要度",
    ),
];

/// Headings under which 1 comes first.
const RANKS: &str = "priorityrank 優先順位";

/// Units that may be run together with a heading.
const UNITS: &str = "minutes mins min seconds secs sec hours hrs kg 分 秒";

/// A heading in lower case, without its spaces, its unit and any number that counts windows.
pub struct Key {
    /// With its unit, if that is run together with it.
    whole: String,
    stem: String,
    /// The seconds in the unit of time that it names.
    pub seconds: Option<f64>,
}

impl Key {
    pub fn new(heading: &str) -> Self {
        let heading = plain(&heading.chars().take(100).collect::<String>()).replace('-', "ー");
        let (main, aside) = heading.split_at(heading.find(['(', '[']).unwrap_or(heading.len()));
        let words = |text: &str| {
            // The long vowel of サービス is a letter, and any other dash is not.
            let is_letter = |c: char| c.is_alphabetic() && (c != 'ー' || text.contains("サー"));
            let words = text
                .split(|c| !is_letter(c))
                .filter(|word| !word.is_empty());
            words.map(String::from).collect::<Vec<_>>()
        };
        let mut main = words(main);
        let whole = main.concat();
        let mut seconds = match &words(aside)[..] {
            [unit] => unit_seconds(unit),
            [word, unit] if word == "in" => unit_seconds(unit),
            _ => None,
        };
        if let [_, .., last] = &main[..]
            && let Some(unit) = unit_seconds(last)
        {
            seconds = Some(unit);
            main.pop();
            main.pop_if(|word| word == "in");
        }
        let mut stem = main.concat();
        if let Some(unit) = each(UNITS).find(|unit| stem.len() > unit.len() && stem.ends_with(unit))
        {
            stem.truncate(stem.len() - unit.len());
            seconds = seconds.or(unit_seconds(unit));
        }
        Self {
            whole,
            stem,
            seconds,
        }
    }

    pub fn is_in(&self, list: &str) -> bool {
        is_in(list, &self.whole) || is_in(list, &self.stem)
    }

    /// Its role, and whether the heading is one of the usual ones.
    pub fn role(&self) -> Option<(Role, bool)> {
        let find = |key: &str| {
            HEADINGS.iter().find_map(|&(role, usual, other)| {
                let is_usual = is_in(usual, key);
                (is_usual || is_in(other, key)).then_some((role, is_usual))
            })
        };
        let ranks = self.is_rank().then_some((Role::Priority, true));
        ranks
            .or_else(|| find(&self.whole))
            .or_else(|| find(&self.stem))
    }

    pub fn is_rank(&self) -> bool {
        self.is_in(RANKS)
    }
}

/// Whether a heading may say what a stop needs.
pub fn is_need(heading: &str) -> bool {
    Key::new(heading).role().is_some()
}

/// Whether `--columns` names a column of that kind.
pub fn names_needs(columns: &ColumnRoles) -> bool {
    Role::ALL.iter().any(|role| role.flag(columns).1.is_some())
}

impl Role {
    pub const ALL: [Self; 6] = [
        Self::Opens,
        Self::Closes,
        Self::Hours,
        Self::Service,
        Self::Demand,
        Self::Priority,
    ];

    /// Its name in `--columns`, and the column that is named there.
    pub fn flag(self, columns: &ColumnRoles) -> (&'static str, Option<&str>) {
        let (name, column) = match self {
            Self::Opens => ("opens", &columns.opens),
            Self::Closes => ("closes", &columns.closes),
            Self::Hours => ("hours", &columns.hours),
            Self::Service => ("service", &columns.service),
            Self::Demand => ("demand", &columns.demand),
            Self::Priority => ("priority", &columns.priority),
        };
        (name, column.as_deref())
    }
}
