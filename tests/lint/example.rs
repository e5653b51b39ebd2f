//! The running example, whose write races its response.

use crate::support::Project;

pub const API: [&str; 2] = ["--env", "API_URL=https://db.example.com"];

pub fn example() -> Project {
    let project = Project::fixture("write-races-response");
    project.write("a.json", r#"{ "val": 42 }"#);
    project.write("b.json", r#"{ "val": 112 }"#);
    project
}

pub fn repaired() -> Project {
    let project = example();
    let named = project.read("handler.js").replace("db.connect('writer')", "const write = db.connect('writer')");
    let joined = "  Promise.allSettled([write, read]).finally(() => end());\n  return read;\n};\n";
    project
        .write("handler.js", named.replace("return db", "const read = db").replace("\n};\n", &format!("\n{joined}")));
    project
}
