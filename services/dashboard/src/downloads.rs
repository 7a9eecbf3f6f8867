//! A job's answer as the files that `--output` writes.

use axum::extract::{Path, Query, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use meguri_client::{Client, Status};
use meguri_itinerary::{Format, Itinerary};
use serde::Deserialize;

use crate::answer;
use crate::page::Answer;

/// A workbook is made in memory, at some hundred bytes a cell.
const MOST_STOPS_IN_WORKBOOK: usize = 100_000;

#[derive(Deserialize)]
pub(crate) struct Part {
    /// One vehicle alone, by its number from 1.
    vehicle: Option<u32>,
}

/// What a link to a format says.
pub(crate) fn label(format: &Format) -> &'static str {
    match format {
        Format::Xlsx => "Excel",
        Format::Csv => "CSV",
        Format::Svg => "Map (SVG)",
        Format::Gpx => "GPX",
        Format::GeoJson => "GeoJSON",
        Format::Sol => ".sol",
        Format::Tsplib => ".tour",
        other => other.extension(),
    }
}

pub(crate) async fn file(
    State(client): State<Client>,
    Path((id, extension)): Path<(String, String)>,
    Query(Part { vehicle }): Query<Part>,
) -> Answer<Response> {
    let format = Format::from_extension(&extension);
    let format = format.map_err(|why| Status::not_found(why.to_string()))?;
    let write = move |mut itinerary: Itinerary| {
        if format == Format::Xlsx && itinerary.problem().cities() > MOST_STOPS_IN_WORKBOOK {
            let advice = "so large a workbook is written by `meguri show JOB --output FILE.xlsx`";
            return Err(Status::failed_precondition(advice));
        }
        if let Some(number) = vehicle {
            let part = number
                .checked_sub(1)
                .and_then(|it| itinerary.of_vehicle(it));
            let idle = || Status::not_found(format!("vehicle {number} has no route"));
            itinerary = part.ok_or_else(idle)?;
        }
        let mut file = Vec::new();
        let written = format.write(&itinerary, &mut file);
        written.map_err(|why| Status::failed_precondition(why.to_string()))?;
        Ok(file)
    };
    let file = answer::with(&client, id.clone(), write).await?;
    let job: String = id.chars().filter(char::is_ascii_digit).collect();
    let part = vehicle
        .map(|it| format!("-vehicle-{it}"))
        .unwrap_or_default();
    let name = format!("job-{job}{part}.{}", format.extension());
    let headers = [
        (header::CONTENT_TYPE, media_type(format).into()),
        (
            header::CONTENT_DISPOSITION,
            format!(r#"attachment; filename="{name}""#),
        ),
    ];
    Ok((headers, file).into_response())
}

fn media_type(format: Format) -> &'static str {
    match format {
        Format::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        Format::Csv => "text/csv; charset=utf-8",
        Format::Svg => "image/svg+xml",
        Format::Gpx => "application/gpx+xml",
        Format::GeoJson => "application/geo+json",
        _ => "text/plain; charset=utf-8",
    }
}
