//! What `tour.js` draws from. Numbers go as little-endian arrays, which a browser need not parse.

use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use meguri_client::{Client, Status};
use meguri_itinerary::{Itinerary, Route};
use meguri_proto::v1;
use serde_json::{Value, json};

use crate::answer;
use crate::page::Answer;

/// A job's best tour so far, as `u32` positions.
pub(crate) async fn order(State(client): State<Client>, Path(id): Path<String>) -> Answer<Vec<u8>> {
    let response = client.jobs().get_job(v1::GetJobRequest { id }).await?;
    let result = response.into_inner().job.and_then(|job| job.result);
    let order = result.unwrap_or_default().order;
    Ok(order.into_iter().flat_map(u32::to_le_bytes).collect())
}

/// A job's best routes so far, as JSON: each one's colour, the cities that it calls at and how many
/// of those are stops, and the cities that none serves.
pub(crate) async fn routes(
    State(client): State<Client>,
    Path(id): Path<String>,
) -> Answer<Response> {
    let route = |route: &Route| {
        let cities: Value = route.calls().map(|call| call.city).collect();
        json!({"colour": route.colour.to_string(), "cities": cities, "stops": route.stops().len()})
    };
    let all = move |itinerary: Itinerary| {
        let routes: Value = itinerary.routes.iter().map(route).collect();
        let unserved: Value = itinerary.unserved.iter().map(|stop| stop.city).collect();
        Ok(json!({"routes": routes, "unserved": unserved}).to_string())
    };
    let json = answer::with(&client, id, all).await?;
    Ok(([(header::CONTENT_TYPE, "application/json")], json).into_response())
}

/// Each city's `x` and `y` as `f32`, centred on 0, with a longer side of 1. A matrix has none.
pub(crate) async fn layout(
    State(client): State<Client>,
    Path(id): Path<String>,
) -> Answer<Response> {
    let (mut xs, mut ys) = (Vec::new(), Vec::new());
    let keep = |piece: v1::DownloadCitiesResponse| {
        xs.extend(piece.x);
        ys.extend(piece.y);
    };
    cities(&client, id, keep).await?;
    let ((left, right), (bottom, top)) = (range(&xs), range(&ys));
    let longer = (right - left).max(top - bottom).max(f64::MIN_POSITIVE);
    let place = |(x, y)| [x - left.midpoint(right), y - bottom.midpoint(top)];
    let places = xs.into_iter().zip(ys).flat_map(place);
    let bytes = places.flat_map(|value: f64| ((value / longer) as f32).to_le_bytes());
    Ok(lasting("application/octet-stream", bytes.collect()))
}

/// Each city's id, as a JSON array.
pub(crate) async fn ids(State(client): State<Client>, Path(id): Path<String>) -> Answer<Response> {
    let mut ids = Vec::new();
    cities(&client, id, |piece| ids.extend(piece.ids)).await?;
    let json = serde_json::to_vec(&ids).map_err(|error| Status::internal(error.to_string()))?;
    Ok(lasting("application/json", json))
}

async fn cities(
    client: &Client,
    id: String,
    mut keep: impl FnMut(v1::DownloadCitiesResponse),
) -> Result<(), Status> {
    let request = v1::DownloadCitiesRequest { id };
    let mut pieces = client.problems().download_cities(request).await?;
    while let Some(piece) = pieces.get_mut().message().await? {
        keep(piece);
    }
    Ok(())
}

fn range(values: &[f64]) -> (f64, f64) {
    let widen = |(least, most): (f64, f64), &value: &f64| (least.min(value), most.max(value));
    (values.iter()).fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// A problem's id is the hash of its content, so what is said of it never changes.
fn lasting(kind: &'static str, content: Vec<u8>) -> Response {
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::CACHE_CONTROL, "private, max-age=86400, immutable"),
    ];
    (headers, content).into_response()
}
