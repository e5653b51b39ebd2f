//! The two lists at the top of the page, which lead to each finding and each handler.

use super::{Section, prose};
use crate::base::words::{count, markup};
use crate::report::Report;
use std::collections::BTreeMap;

/// One row for each finding, errors first.
pub fn findings(report: &Report, sections: &[Section]) -> String {
    let rows = report.errors_then_warnings().map(|finding| {
        let (at, severity) = (&finding.location, finding.severity.name());
        let place = format!("<code>{}:{}</code>", markup(&at.file), at.line);
        let place = match sections.iter().find(|section| section.handler.id() == finding.handler) {
            Some(section) => format!("<a href=\"#h{}\">{place}</a>", section.number),
            None => place,
        };
        // The reason is the same for most, and stands in the finding itself.
        let subject = finding.message.rsplit_once(": ").map_or(&*finding.message, |(subject, _)| subject);
        format!(
            "<tr><td><span class=\"tag {severity}\">{severity}</span></td><td>{place}</td><td>{}</td></tr>\n",
            prose(subject)
        )
    });
    let rows: String = rows.collect();
    if rows.is_empty() { rows } else { format!("<h2>Findings</h2>\n<table><tbody>\n{rows}</tbody></table>\n") }
}

/// The handlers by status, each list in the order of their paths. A browser's search also looks in the closed lists.
pub fn handlers(report: &Report, sections: &[Section]) -> String {
    let mut by_status: BTreeMap<_, Vec<&Section>> = BTreeMap::new();
    for section in sections {
        by_status.entry((section.status_rank(), section.handler.status.name())).or_default().push(section);
    }
    let lists = by_status.into_iter().enumerate().map(|(index, ((_, status), mut members))| {
        members.sort_by_key(|section| section.number);
        let rows: String = members.iter().map(|section| row(report, section, sections)).collect();
        format!(
            "<details{}><summary><span class=\"tag {status}\">{status}</span> {}</summary>\n\
             <table><thead><tr><th>Handler</th><th>Findings</th><th>Platform</th><th>Sites checked</th>\
             <th>Stand-ins</th></tr></thead>\n<tbody>\n{rows}</tbody></table></details>\n",
            if index == 0 { " open" } else { "" },
            count(members.len(), "handler")
        )
    });
    format!("<h2 id=\"handlers\">Handlers</h2>\n{}", lists.collect::<String>())
}

fn row(report: &Report, section: &Section, sections: &[Section]) -> String {
    let (handler, id) = (section.handler, section.handler.id());
    let own: Vec<_> = report.findings.iter().filter(|finding| finding.handlers().any(|it| *it == id)).collect();
    // A handler whose only findings are shared leads to the handler that they are listed under.
    let listed_under = || sections.iter().find(|other| own.first().is_some_and(|it| it.handler == other.handler.id()));
    let name = match section.has_body().then_some(section).or_else(listed_under) {
        Some(target) => format!("<a href=\"#h{}\">{}</a>", target.number, markup(&id)),
        None => markup(&id),
    };
    let baselined = if report.is_baselined(handler) { " (in the baseline)" } else { "" };
    let (reached, total) = (handler.coverage.reached, handler.coverage.total);
    let meter = format!("<meter value=\"{reached}\" max=\"{total}\"></meter> {reached} of {total}");
    let number = |number: usize| if number == 0 { String::new() } else { number.to_string() };
    format!(
        "<tr><td><code>{name}</code>{baselined}</td><td>{}</td><td>{:?}</td><td>{}</td><td title=\"{}\">{}</td></tr>\n",
        number(own.len()),
        handler.platform,
        if total == 0 { "" } else { &meter },
        markup(&handler.stand_ins.join(", ")),
        number(handler.stand_ins.len()),
    )
}
