//! One self-contained page. It has no script: a node leads to its line by a plain link.

mod index;
mod listing;

use super::content::{Gap, details, gaps, shortfall, steps, unreached};
use super::picture::{Drawing, svg};
use crate::base::verdict::{HandlerReport, Location, Status};
use crate::base::words::markup;
use crate::report::{Report, Sources, Summary};
use crate::rules::{Finding, Severity};
use listing::{LineMark, Listing};
use std::collections::BTreeMap;

const STYLE: &str = include_str!("style.css");

pub fn render(report: &Report, sources: &Sources) -> String {
    let mut by_handler: BTreeMap<&str, Vec<&Finding>> = BTreeMap::new();
    for finding in report.errors_then_warnings() {
        by_handler.entry(&finding.handler).or_default().push(finding);
    }
    let mut sections: Vec<_> = (report.handlers.iter().enumerate())
        .map(|(number, handler)| Section {
            number,
            handler,
            findings: by_handler.remove(&*handler.id()).unwrap_or_default(),
        })
        .collect();
    sections.sort_by_key(|section| (section.findings.is_empty(), section.status_rank()));

    let summary = Summary::of(report);
    let facts = facts(&summary.rows);
    let (findings, handlers) = (index::findings(report, &sections), index::handlers(report, &sections));
    let bodies: String = sections.iter().filter(|section| section.has_body()).map(|it| it.body(sources)).collect();
    let headline = markup(&summary.headline);
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>pgraph: {headline}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <header><h1><small>pgraph</small> {headline}</h1>{facts}</header>\n\
         {findings}{handlers}{bodies}</body>\n</html>\n"
    )
}

/// A handler and the findings that are listed under it.
struct Section<'a> {
    number: usize,
    handler: &'a HandlerReport,
    findings: Vec<&'a Finding>,
}

impl Section<'_> {
    fn status_rank(&self) -> u8 {
        match self.handler.status {
            Status::Findings => 0,
            Status::Error => 1,
            Status::Partial => 2,
            Status::Clean => 3,
        }
    }

    fn has_body(&self) -> bool {
        !self.findings.is_empty() || shortfall(self.handler).is_some()
    }

    fn body(&self, sources: &Sources) -> String {
        let listing = self.listing(sources);
        let articles = self.findings.iter().map(|finding| article(finding, &listing));
        let articles: String = articles.chain([self.unchecked(&listing)]).collect();
        let link = |node: &crate::base::picture::PictureNode| listing.address(node.file.as_deref()?, node.line?);
        let graph = self.handler.graph.as_ref().map(|picture| match svg::render(&Drawing::of(picture, true), &link) {
            Ok(svg) => format!("<figure>{svg}<figcaption>Select a node to see its line.</figcaption></figure>"),
            Err(error) => format!("<figure><figcaption>{}</figcaption></figure>", markup(&error.to_string())),
        });
        format!(
            "<section id=\"h{}\">\n<h2><code>{}</code> <a href=\"#handlers\">all handlers</a></h2>\n\
             {}<div class=\"panes\"><div class=\"articles\">{articles}</div>{}</div>\n</section>\n",
            self.number,
            markup(&self.handler.id()),
            graph.unwrap_or_default(),
            listing.render()
        )
    }

    fn listing(&self, sources: &Sources) -> Listing {
        let mut listing = Listing::new(self.number);
        for finding in &self.findings {
            let Location { file, line, end_line, .. } = &finding.location;
            let mark = if finding.severity == Severity::Error { LineMark::Error } else { LineMark::Warning };
            listing.mark(sources, file, *line..=*end_line, mark);
            for Location { file, line, .. } in finding.related.iter().map(|related| &related.location) {
                listing.mark(sources, file, *line..=*line, LineMark::Shown);
            }
        }
        for site in unreached(self.handler) {
            listing.mark(sources, &site.file, site.line..=site.line, LineMark::Missed);
        }
        let nodes = self.handler.graph.iter().flat_map(|picture| &picture.nodes);
        for (file, line) in nodes.filter_map(|node| node.file.as_ref().zip(node.line)) {
            listing.mark(sources, file, line..=line, LineMark::Shown);
        }
        listing
    }

    fn unchecked(&self, listing: &Listing) -> String {
        let Some(title) = shortfall(self.handler) else { return String::new() };
        let items = gaps(self.handler, usize::MAX).into_iter().map(|gap| match gap {
            Gap::Site(it) => {
                format!("<li>{} not reached: <code>{}</code></li>", place(listing, &it.file, it.line), markup(&it.text))
            }
            Gap::Words(heading, sentence) => format!("<li><b>{heading}:</b> {}</li>", prose(&sentence)),
        });
        let class = if self.handler.is_unfinished() { "error" } else { "partial" };
        format!(
            "<article class=\"{class}\"><h3>{}</h3><ul>{}</ul></article>\n",
            prose(&title),
            items.collect::<String>()
        )
    }
}

fn article(finding: &Finding, listing: &Listing) -> String {
    let (severity, rule, message) = (finding.severity.name(), finding.rule.name(), prose(&finding.message));
    let at = place(listing, &finding.location.file, finding.location.line);
    let steps = steps(finding).into_iter().map(|step| {
        format!("<li>{} {}</li>", place(listing, &step.location.file, step.location.line), prose(&step.message))
    });
    format!(
        "<article class=\"{severity}\"><h3><span class=\"tag {severity}\">{severity}</span> {message}</h3>\
         <p>{rule} at {at}</p><ol>{}</ol>{}</article>\n",
        steps.collect::<String>(),
        facts(&details(finding))
    )
}

fn place(listing: &Listing, file: &str, line: u32) -> String {
    let name = format!("<code>{}:{line}</code>", markup(file));
    listing.address(file, line).map_or(name.clone(), |address| format!("<a href=\"{address}\">{name}</a>"))
}

fn facts(pairs: &[(&str, String)]) -> String {
    let pairs = pairs.iter().map(|(heading, sentence)| format!("<dt>{heading}</dt><dd>{}</dd>", prose(sentence)));
    format!("<dl>{}</dl>", pairs.collect::<String>())
}

/// A sentence whose pairs of backticks enclose code.
fn prose(sentence: &str) -> String {
    if sentence.matches('`').count() % 2 == 1 {
        return markup(sentence);
    }
    let part = |(index, part)| if index % 2 == 1 { format!("<code>{}</code>", markup(part)) } else { markup(part) };
    sentence.split('`').enumerate().map(part).collect()
}
