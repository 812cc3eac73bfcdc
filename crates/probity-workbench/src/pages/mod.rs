//! The routes. Each page is a file.

mod agenda;
mod decision_form;
mod design;
mod due;
mod finding;
mod findings;
mod frame;
mod overview;
mod page;
mod people;
mod person;
mod review;
pub mod widgets;

use maud::html;
use page::{Page, Problem, missing};
use probity_model::Time;

use crate::Workbench;
use crate::query::Query;
use crate::response::{Response, Status};

pub fn answer(bench: &mut Workbench, route: &str, query: &str, form: Option<&[u8]>) -> Response {
    if route == "style.css" && form.is_none() {
        return Response::new(Status::Ok, "css", [probity_report::html::STYLE, include_str!("style.css")].concat());
    }
    dispatch(bench, route, &Query::parse(query.as_bytes()), form).unwrap_or_else(|(status, cause)| {
        let title = if matches!(status, Status::NotFound) { "Not found" } else { "That did not work" };
        let body = html! { header.title { h1 { (title) } } p.notice role="alert" { (cause) } };
        Response::new(status, "html", frame::around(bench, Page { title: title.to_owned(), tab: "", body }))
    })
}

fn dispatch(bench: &mut Workbench, route: &str, query: &Query, form: Option<&[u8]>) -> Result<Response, Problem> {
    bench.refresh().map_err(|cause| (Status::Failed, cause))?;
    let page = match (route, form) {
        ("review", Some(form)) => return review::decide(bench, &Query::parse(form)).map(Response::see),
        ("metrics", None) => {
            return Ok(Response::new(
                Status::Ok,
                "plain; version=0.0.4",
                probity_report::metrics::text(&bench.outcome, Time::now()),
            ));
        }
        ("due", None) => due::page(bench, query)?,
        ("", None) => overview::page(bench),
        ("findings", None) => findings::page(bench, query),
        ("finding", None) => finding::page(bench, query)?,
        ("people", None) if bench.due.is_none() => people::page(bench, query),
        ("person", None) => person::page(bench, query)?,
        ("review", None) => review::page(bench, query)?,
        ("design", None) => design::page(bench)?,
        _ => return Err(missing("There is no such page.")),
    };
    Ok(Response::new(Status::Ok, "html", frame::around(bench, page)))
}
