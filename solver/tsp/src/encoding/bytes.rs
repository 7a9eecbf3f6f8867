//! Integers, numbers, strings and lists as bytes.

use crate::ProblemError;

pub const DAMAGED: ProblemError = ProblemError::Encoding("is damaged");

pub fn code<T: PartialEq>(values: &[T], value: &T) -> u8 {
    let index = values.iter().position(|listed| listed == value);
    index.expect("every value has a code") as u8
}

pub struct Encoder(pub Vec<u8>);

impl Encoder {
    pub fn integer(&mut self, value: u32) {
        self.0.extend(value.to_le_bytes());
    }

    pub fn count(&mut self, count: usize) {
        self.integer(count as u32);
    }

    pub fn string(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.as_bytes());
    }

    pub fn numbers<'a>(&mut self, numbers: impl Iterator<Item = &'a f64> + Clone) {
        // Adding zero turns -0 into 0, which it equals.
        let numbers = numbers.map(|number| number + 0.0);
        if numbers
            .clone()
            .all(|number| f64::from(number as f32) == number)
        {
            self.0.push(4);
            numbers.for_each(|number| self.0.extend_from_slice(&(number as f32).to_le_bytes()));
        } else {
            self.0.push(8);
            numbers.for_each(|number| self.0.extend_from_slice(&number.to_le_bytes()));
        }
    }
}

/// The bytes not yet read. Nothing is allocated for data that is promised but not there.
pub struct Decoder<'a>(pub &'a [u8]);

impl<'a> Decoder<'a> {
    pub fn take(&mut self, length: usize) -> Result<&'a [u8], ProblemError> {
        self.0.split_off(..length).ok_or(DAMAGED)
    }

    pub fn byte(&mut self) -> Result<u8, ProblemError> {
        Ok(self.take(1)?[0])
    }

    pub fn integer(&mut self) -> Result<u32, ProblemError> {
        let bytes = self.take(4)?.try_into().map_err(|_| DAMAGED)?;
        Ok(u32::from_le_bytes(bytes))
    }

    pub fn count(&mut self) -> Result<usize, ProblemError> {
        Ok(self.integer()? as usize)
    }

    pub fn coded<T: Copy>(&mut self, values: &[T]) -> Result<T, ProblemError> {
        values
            .get(usize::from(self.byte()?))
            .copied()
            .ok_or(DAMAGED)
    }

    pub fn string(&mut self) -> Result<String, ProblemError> {
        let length = self.count()?;
        String::from_utf8(self.take(length)?.into()).map_err(|_| DAMAGED)
    }

    pub fn list<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, ProblemError>,
    ) -> Result<Vec<T>, ProblemError> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    pub fn numbers(&mut self, count: usize) -> Result<Vec<f64>, ProblemError> {
        let width = self.byte()?;
        let bytes = self.take(count.saturating_mul(width.into()))?;
        let narrow = |&bytes| f64::from(f32::from_le_bytes(bytes));
        let wide = |&bytes| f64::from_le_bytes(bytes);
        match width {
            4 => Ok(bytes.as_chunks().0.iter().map(narrow).collect()),
            8 => Ok(bytes.as_chunks().0.iter().map(wide).collect()),
            _ => Err(DAMAGED),
        }
    }

    pub fn points<const AXES: usize>(
        &mut self,
        count: usize,
    ) -> Result<Vec<[f64; AXES]>, ProblemError> {
        let numbers = self.numbers(count.saturating_mul(AXES))?;
        Ok(numbers.as_chunks().0.to_vec())
    }
}
