//! Tries the shapes in turn, the one with the plainest evidence first.

use super::edge_list::EdgeList;
use super::frame;
use super::square::Square;
use super::staircase::Staircase;
use crate::read::cells::Table;
use crate::read::columns::{heading_row, wanted_axes};
use crate::read::error::ReadError;
use crate::read::remarks::Remarks;
use crate::read::settings::{ColumnRoles, Content, ReadSettings};
use crate::read::value::headings::Vocabulary;

pub enum Shape<'a> {
    Points,
    Edges(EdgeList),
    Triangle(Staircase),
    /// A matrix, in a table that has been cropped to its labels and costs.
    Matrix(Table<'a>, Square),
}

impl<'a> Shape<'a> {
    pub fn of(
        table: &Table<'a>,
        settings: &ReadSettings,
        remarks: &mut Remarks,
    ) -> Result<Self, ReadError> {
        let ColumnRoles { from, to, .. } = &settings.columns;
        let names_points =
            settings.columns.id.is_some() || !wanted_axes(&settings.columns).is_empty();
        match settings.format {
            Some(Content::Matrix) => Self::costs(table, true, remarks)?
                .ok_or_else(|| ReadError::new("the table has no row of costs")),
            Some(Content::Points) => Ok(Self::Points),
            _ if settings.format == Some(Content::Edges) || from.is_some() || to.is_some() => {
                EdgeList::as_told(table, &settings.columns, remarks).map(Self::Edges)
            }
            _ if names_points => Ok(Self::Points),
            _ => Self::by_content(table, settings, remarks),
        }
    }

    fn by_content(
        table: &Table<'a>,
        settings: &ReadSettings,
        remarks: &mut Remarks,
    ) -> Result<Self, ReadError> {
        if heading_row(table, Vocabulary::Wider).is_some() {
            // Cities may be called X and Y.
            let square = Square::of(table)?.filter(|square| square.sides_agree(table));
            return Ok(square.map_or(Self::Points, |square| Self::Matrix(table.clone(), square)));
        }
        if let Some(list) = EdgeList::by_headings(table, &settings.columns, remarks)? {
            return Ok(Self::Edges(list));
        }
        if let Some(shape) = Self::costs(table, false, remarks)? {
            return Ok(shape);
        }
        Ok(EdgeList::by_content(table, remarks).map_or(Self::Points, Self::Edges))
    }

    /// The table as a matrix or a triangle, if it is said to be one or looks like one.
    fn costs(
        table: &Table<'a>,
        is_said: bool,
        remarks: &mut Remarks,
    ) -> Result<Option<Self>, ReadError> {
        if let Some(staircase) = Staircase::of(table) {
            return Ok(Some(Self::Triangle(staircase)));
        }
        if let Some(framed) = frame::crop(table)
            .map(|crop| table.cropped(crop))
            .transpose()?
        {
            let is_matrix = |square: &Square| {
                square.rows == square.columns
                    && square.rows > 2
                    && (is_said
                        || square.sides_agree(&framed)
                        || square.has_blank_diagonal(&framed))
            };
            if let Some(square) = Square::of(&framed)?.filter(is_matrix) {
                frame::describe(table, &framed, remarks);
                return Ok(Some(Self::Matrix(framed, square)));
            }
        }
        let Some(square) = Square::of(table)? else {
            return Ok(None);
        };
        let is_matrix =
            is_said || square.sides_agree(table) || square.looks_like_matrix(table, remarks)?;
        Ok(is_matrix.then(|| Self::Matrix(table.clone(), square)))
    }
}
