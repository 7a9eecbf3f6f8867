//! Read-only pages about a Meguri server.
//!
//! Pages are made here, from templates that escape all text, and know only what the API tells any
//! reader. Two small scripts do the rest: `live.js` fetches a page again while it may change, and
//! `tour.js` draws a tour from arrays of numbers.

mod answer;
mod assets;
mod batches;
mod convergence;
mod downloads;
mod drawing;
mod history;
mod job;
mod page;
mod plan;
mod queue;
mod rows;
mod summary;
mod timeline;
mod words;

use axum::Router;
use axum::http::{HeaderValue, header};
use axum::middleware::map_response;
use axum::response::Response;
use axum::routing::get;
use meguri_client::Client;

/// Nothing inline, nothing from elsewhere, and no way for a script to turn text into markup but the
/// one in `live.js`.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; \
    frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types live";

/// The pages, made from what `client` answers.
pub fn router(client: Client) -> Router {
    Router::new()
        .route("/", get(queue::page))
        .route("/batches", get(batches::list))
        .route("/batches/{id}", get(batches::page))
        .route("/jobs", get(history::page))
        .route("/jobs/{id}", get(job::page))
        .route("/jobs/{id}/order", get(drawing::order))
        .route("/jobs/{id}/routes", get(drawing::routes))
        .route("/jobs/{id}/download/{extension}", get(downloads::file))
        .route("/problems/{id}/layout", get(drawing::layout))
        .route("/problems/{id}/ids", get(drawing::ids))
        .route("/assets/{name}", get(assets::file))
        .route_layer(map_response(guard))
        .with_state(client)
}

async fn guard(mut response: Response) -> Response {
    let defaults = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    for (name, value) in defaults {
        (response.headers_mut().entry(name)).or_insert(HeaderValue::from_static(value));
    }
    response
}
