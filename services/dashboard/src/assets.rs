//! The style sheet, the scripts and the icon, which are part of the binary.

use axum::extract::Path;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use meguri_client::Status;

use crate::page::Answer;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

pub(crate) async fn file(Path(name): Path<String>) -> Answer<Response> {
    let (kind, content) = match name.as_str() {
        "icon.svg" => ("image/svg+xml", include_str!("../assets/icon.svg")),
        "live.js" => (SCRIPT, include_str!("../assets/live.js")),
        "tour.js" => (SCRIPT, include_str!("../assets/tour.js")),
        "map.js" => (SCRIPT, include_str!("../assets/map.js")),
        "routes.js" => (SCRIPT, include_str!("../assets/routes.js")),
        "routes.css" => (STYLE, include_str!("../assets/routes.css")),
        "page.css" => (STYLE, include_str!("../assets/page.css")),
        "figures.css" => (STYLE, include_str!("../assets/figures.css")),
        _ => return Err(Status::not_found(format!("there is no file {name:?}")).into()),
    };
    Ok(([(header::CONTENT_TYPE, kind)], content).into_response())
}
