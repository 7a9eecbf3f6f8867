//! The bytes of a problem's details: each field in turn, with a byte before one that may be absent.

use super::bytes::{DAMAGED, Decoder, Encoder, code};
use crate::details::{Details, ListedVehicle, Needs, OwnFleet};
use crate::limits::MAX_MATRIX_CITIES;
use crate::own_columns::OwnColumn;
use crate::stop::{Stop, Window};
use crate::units::{LengthUnit, TimeUnit};
use crate::{Matrix, ProblemError};

// A value's code is its index, so these lists only ever grow at the end.
const LENGTHS: [LengthUnit; 5] = [
    LengthUnit::Unknown,
    LengthUnit::Metres,
    LengthUnit::Kilometres,
    LengthUnit::Miles,
    LengthUnit::Seconds,
];
const TIMES: [TimeUnit; 3] = [TimeUnit::None, TimeUnit::Plain, TimeUnit::Clock];

const NO_FLEET: u8 = 0;
const ALIKE: u8 = 1;
const LISTED: u8 = 2;

impl Encoder {
    pub fn details(&mut self, details: &Details) {
        self.each(&details.own_columns, |out, column| {
            out.string(column.heading());
            (0..column.len() as u32).for_each(|city| out.string(column.cell(city)));
        });
        self.0.push(code(&LENGTHS, &details.length_unit));
        self.0.push(details.display_on_globe.into());
        self.optional(details.durations.as_ref(), |out, times| {
            out.numbers(times.rows().flatten());
        });
        self.needs(&details.needs);
        self.each(&details.depots, |out, &city| out.integer(city));
        match &details.fleet {
            OwnFleet::None => self.0.push(NO_FLEET),
            OwnFleet::Alike { vehicles, capacity } => {
                self.0.push(ALIKE);
                self.optional(*vehicles, Self::integer);
                self.optional(*capacity, Self::number);
            }
            OwnFleet::Listed(vehicles) => {
                self.0.push(LISTED);
                self.each(vehicles, Self::vehicle);
            }
        }
    }

    fn needs(&mut self, needs: &Needs) {
        self.each(&needs.stops, |out, stop| {
            out.numbers([stop.demand, stop.service].iter());
            out.each(&stop.windows, |out, it| {
                out.numbers([it.opens, it.closes].iter())
            });
            out.integer(stop.priority);
        });
        self.0.push(code(&TIMES, &needs.time));
        self.each(&needs.headings, |out, text| out.string(text));
        self.optional(needs.fault.as_deref(), Self::string);
        self.optional(needs.fault_by_day.as_deref(), Self::string);
        self.each(&needs.doubts, |out, text| out.string(text));
    }

    fn vehicle(&mut self, vehicle: &ListedVehicle) {
        self.string(&vehicle.name);
        self.optional(vehicle.start, Self::integer);
        self.optional(vehicle.end, Self::integer);
        self.0.push(vehicle.is_open.into());
        self.optional(vehicle.capacity, Self::number);
        self.optional(vehicle.shift.as_ref(), |out, it| {
            out.string(&it.to_string())
        });
    }

    fn number(&mut self, value: f64) {
        self.numbers([value].iter());
    }

    fn each<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T)) {
        self.count(items.len());
        items.iter().for_each(|it| item(self, it));
    }

    fn optional<T>(&mut self, value: Option<T>, item: impl Fn(&mut Self, T)) {
        self.0.push(value.is_some().into());
        value.into_iter().for_each(|it| item(self, it));
    }
}

type Decoded<T> = Result<T, ProblemError>;

impl Decoder<'_> {
    pub fn details(&mut self, cities: usize) -> Decoded<Details> {
        Ok(Details {
            own_columns: self.list(|input| {
                let mut column = OwnColumn::new(&input.string()?, [""; 0]);
                for _ in 0..cities {
                    column.push(&input.string()?);
                }
                Ok(column)
            })?,
            length_unit: self.coded(&LENGTHS)?,
            display_on_globe: self.truth()?,
            durations: self.optional(|input| {
                ProblemError::check_size(cities, MAX_MATRIX_CITIES)?;
                Matrix::new(cities, input.numbers(cities * cities)?)
            })?,
            needs: self.needs()?,
            depots: self.list(Self::integer)?,
            fleet: match self.byte()? {
                NO_FLEET => OwnFleet::None,
                ALIKE => OwnFleet::Alike {
                    vehicles: self.optional(Self::integer)?,
                    capacity: self.optional(Self::number)?,
                },
                LISTED => OwnFleet::Listed(self.list(Self::vehicle)?),
                _ => return Err(DAMAGED),
            },
        })
    }

    fn needs(&mut self) -> Decoded<Needs> {
        let window = |input: &mut Self| {
            let [opens, closes] = input.pair()?;
            Ok(Window { opens, closes })
        };
        Ok(Needs {
            stops: self.list(|input| {
                let [demand, service] = input.pair()?;
                Ok(Stop {
                    demand,
                    service,
                    windows: input.list(window)?,
                    priority: input.integer()?,
                })
            })?,
            time: self.coded(&TIMES)?,
            headings: self.list(Self::string)?,
            fault: self.optional(Self::string)?,
            fault_by_day: self.optional(Self::string)?,
            doubts: self.list(Self::string)?,
        })
    }

    fn vehicle(&mut self) -> Decoded<ListedVehicle> {
        Ok(ListedVehicle {
            name: self.string()?,
            start: self.optional(Self::integer)?,
            end: self.optional(Self::integer)?,
            is_open: self.truth()?,
            capacity: self.optional(Self::number)?,
            shift: self.optional(|input| input.string()?.parse().map_err(|_| DAMAGED))?,
        })
    }

    fn number(&mut self) -> Decoded<f64> {
        Some(self.numbers(1)?[0])
            .filter(|it| !it.is_nan())
            .ok_or(DAMAGED)
    }

    fn pair(&mut self) -> Decoded<[f64; 2]> {
        let pair = self.points::<2>(1)?[0];
        Some(pair)
            .filter(|_| !pair.iter().any(|it| it.is_nan()))
            .ok_or(DAMAGED)
    }

    fn truth(&mut self) -> Decoded<bool> {
        self.coded(&[false, true])
    }

    fn optional<T>(&mut self, item: impl Fn(&mut Self) -> Decoded<T>) -> Decoded<Option<T>> {
        self.truth()?.then(|| item(self)).transpose()
    }
}
