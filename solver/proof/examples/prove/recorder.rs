//! Writes each call to a linear program as a line of JSON, so that another solver can repeat them.

use std::fs::File;
use std::io::{BufWriter, Write};

use meguri_parallel::{Clock, Stop, Stopped};
use meguri_proof::lp::{Bounds, Column, DualSimplex, Limits, Lp, Row, Standing, Status, Variable};
use serde_json::{Value, json};

pub struct Recorder<'a> {
    lp: DualSimplex,
    file: BufWriter<&'a File>,
    clock: &'a dyn Clock,
}

impl<'a> Recorder<'a> {
    pub fn new(file: &'a File, clock: &'a dyn Clock) -> Self {
        Self {
            lp: DualSimplex::default(),
            file: BufWriter::new(file),
            clock,
        }
    }

    /// Makes the call, and writes `line` with its time, its pivots and the objective after it.
    fn record<T>(
        &mut self,
        mut line: Value,
        call: impl FnOnce(&mut DualSimplex) -> T,
        answer: fn(&T) -> Value,
    ) -> T {
        let (started, pivots) = (self.clock.elapsed(), self.lp.pivots());
        let result = call(&mut self.lp);
        line["seconds"] = json!((self.clock.elapsed() - started).as_secs_f64());
        line["pivots"] = json!(self.lp.pivots() - pivots);
        line["objective"] = json!(self.lp.objective());
        line["answer"] = answer(&result);
        writeln!(self.file, "{line}").expect("the file of calls can be written");
        result
    }

    fn change(&mut self, line: Value, call: impl FnOnce(&mut DualSimplex)) {
        self.record(line, call, |()| Value::Null);
    }
}

impl Lp for Recorder<'_> {
    fn clear(&mut self) {
        self.change(json!({"call": "clear"}), Lp::clear);
    }

    fn add_columns(&mut self, columns: Vec<Column>) {
        let line = json!({"call": "add_columns", "columns": columns});
        self.change(line, |lp| lp.add_columns(columns));
    }

    fn add_rows(&mut self, rows: Vec<Row>) {
        self.change(json!({"call": "add_rows", "rows": rows}), |lp| {
            lp.add_rows(rows)
        });
    }

    fn retain(&mut self, columns: &[bool], rows: &[bool]) {
        let line = json!({"call": "retain", "columns": columns, "rows": rows});
        self.change(line, |lp| lp.retain(columns, rows));
    }

    fn set_bounds(&mut self, variable: Variable, bounds: Bounds) {
        let line = json!({"call": "set_bounds", "variable": variable, "bounds": bounds});
        self.change(line, |lp| lp.set_bounds(variable, bounds));
    }

    fn solve(&mut self, limits: Limits, stop: &mut dyn Stop) -> Result<Status, Stopped> {
        let line = json!({"call": "solve", "limits": limits});
        self.record(
            line,
            |lp| lp.solve(limits, stop),
            |status| json!(status.as_ref().ok()),
        )
    }

    fn probe(&mut self, variable: Variable, bounds: Bounds, limits: Limits) -> f64 {
        let line =
            json!({"call": "probe", "variable": variable, "bounds": bounds, "limits": limits});
        self.record(
            line,
            |lp| lp.probe(variable, bounds, limits),
            |reached| json!(reached),
        )
    }

    fn objective(&self) -> f64 {
        self.lp.objective()
    }

    fn value(&self, variable: Variable) -> f64 {
        self.lp.value(variable)
    }

    fn dual(&self, variable: Variable) -> f64 {
        self.lp.dual(variable)
    }

    fn standing(&self, variable: Variable) -> Standing {
        self.lp.standing(variable)
    }

    fn ray(&self) -> &[f64] {
        self.lp.ray()
    }

    fn set_basis(&mut self, basis: &[Standing]) {
        self.change(json!({"call": "set_basis", "basis": basis}), |lp| {
            lp.set_basis(basis)
        });
    }

    fn pivots(&self) -> u64 {
        self.lp.pivots()
    }
}
