//! Supabase Edge Functions: one for each folder of supabase/functions.

use super::hosting::Hosting;
use super::source::SourceFile;
use super::{App, EntryPoint};
use crate::base::framework::{EntryKind, Framework};
use crate::base::handler::Platform;
use crate::base::{input, paths};
use crate::discover::code::Evaluator;
use std::path::Path;

/// Any file of a Supabase project, whichever package holds it. Most have no entry.
pub fn app_around(source: &SourceFile) -> Option<App> {
    let is_project = |dir: &&Path| paths::name(dir) == "supabase" && dir.join("functions").is_dir();
    let supabase = source.path.ancestors().skip(1).find(is_project)?;
    let name = function_name(source, supabase);
    let find = move |source: &SourceFile| Vec::from_iter(name.as_deref().map(|name| function(source, name)));
    Some(App::new(paths::folder(source.path), Framework::Supabase, Hosting::on(Platform::Supabase), find))
}

/// The function whose entry point the file is.
fn function_name(source: &SourceFile, supabase: &Path) -> Option<String> {
    let config = input::read_toml(&supabase.join("config.toml")).unwrap_or_default();
    let mut declared = config["functions"].as_object().into_iter().flatten();
    let named =
        declared.find(|(_, it)| it["entrypoint"].as_str().is_some_and(|it| paths::join(supabase, it) == source.path));
    let name = match (named, source.segments_in(&supabase.join("functions")).as_deref()) {
        (Some((name, _)), _) => name.as_str(),
        (None, Some(&[name, "index"])) if config["functions"][name]["entrypoint"].is_null() => {
            // A folder of shared code may have an index too.
            let serves = source.text().contains("serve") || source.text().contains("export default");
            Some(name)
                .filter(|name| !name.starts_with('_') && (serves || !matches!(*name, "shared" | "utils" | "lib")))?
        }
        (None, Some(&[.., name, "index"])) if source.text().contains("Deno.serve(") => name,
        _ => return None,
    };
    (config["functions"][name]["enabled"] != false).then(|| name.into())
}

fn function(source: &SourceFile, name: &str) -> EntryPoint {
    let calls = source.outline().map(|module| Evaluator::new(source.modules).foreign_calls(&module, false));
    let serve = calls.iter().flatten().find(|call| call.name == "serve");
    let is_exported = serve.is_none() && !source.exported(&["default"]).is_empty();
    let mut entry = EntryPoint::new(source, if is_exported { "default" } else { "serve" }, EntryKind::Endpoint);
    if !is_exported {
        let given = serve.into_iter().flat_map(|call| call.arguments()).flat_map(|it| [it, it.field("handler")]);
        entry.functions[0].name.clear();
        entry.functions[0].offset = given.into_iter().find_map(|value| source.offset_of(value));
    }
    // The function routes for itself below its own name.
    entry.at(None, &format!("{name}/{{path+}}"))
}
