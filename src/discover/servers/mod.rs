//! Tells the code that is deployed only as a long-running server. It is never frozen, so it loses nothing.

mod launch;
mod signs;

use super::code::Modules;
use super::{ANY_EXPORT, Target};
use crate::base::handler::{Handler, Platform};
use crate::base::{input, paths};
use launch::{Launch, launch_in};
use regex::Regex;
use signs::{is_framework, is_function_anyway, is_serverless};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Without Unicode's classes, which take long to compile.
fn pattern(text: &str) -> Regex {
    Regex::new(&format!("(?-u){text}")).expect("the pattern is valid")
}

static LISTENS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\.listen\(|\bBun\.serve\(|@hono/node-server|\bstartStandaloneServer\("));
/// A framework's own production server, or the one that its build writes.
static SERVES_A_FRAMEWORK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"\b(?:next|nuxt|nuxi) start\b|\b(?:remix|react-router)-serve\b|",
        r"standalone/([\w./-]*/)?server\.js|server/(?:index|entry)\.mjs|\bnode (\./)?build(/index\.js)?( |$)",
    ))
});
/// What a launch serves.
struct Server {
    reason: String,
    dir: PathBuf,
    /// The project's own file that it starts, if there is one.
    entry: Option<PathBuf>,
    /// That file and all that it imports, and the folders from which it loads modules by computed names.
    mounted: BTreeSet<PathBuf>,
    serves_framework: bool,
}

/// Marks the handlers that only a server runs as skipped, and adds the servers in which none was found.
pub fn skip(handlers: &mut Vec<Handler>, files: &BTreeSet<PathBuf>, targets: &[Target], modules: &Modules) {
    let launches = files.iter().filter_map(|file| launch_in(file, files)).filter(|it| !is_serverless(&it.dir));
    let mut launches: Vec<_> = launches.collect();
    // A Dockerfile makes a better reason than the script that it calls.
    launches.sort_by_key(|launch| launch.file.ends_with("package.json"));
    let (mut entries, has_handlers) = (Vec::<Handler>::new(), !handlers.is_empty());
    for server in launches.iter().filter_map(|launch| Server::started_by(launch, modules)) {
        let is_named = |handler: &Handler| targets.iter().any(|it| it.export.is_some() && it.names(handler));
        let mut mounted: Vec<_> = handlers.iter_mut().filter(|handler| server.mounts(handler)).collect();
        for handler in mounted.iter_mut().filter(|it| !is_named(it) && !is_function_anyway(it, modules)) {
            handler.skipped.get_or_insert_with(|| server.reason.clone());
        }
        let is_new = |file: &PathBuf| mounted.is_empty() && entries.iter().all(|known| known.file != *file);
        let is_asked_for = |file: &PathBuf| targets.iter().any(|target| file.starts_with(&target.path));
        if let Some(file) = server.entry.filter(is_new).filter(is_asked_for) {
            // With `--platform`, a lone server is run by catching its `listen`. One beside functions stays skipped.
            let export = if has_handlers { ANY_EXPORT } else { "default" };
            let handler = Handler::new(file, export, Platform::Vercel);
            entries.push(Handler { skipped: Some(server.reason), root: server.dir, ..handler });
        }
    }
    handlers.extend(entries);
}

impl Server {
    fn started_by(launch: &Launch, modules: &Modules) -> Option<Self> {
        let is_script = launch.file.ends_with("package.json");
        let starter =
            format!("{}{}", if is_script { "the start script of " } else { "" }, paths::display(&launch.file));
        let reason = format!("a long-running server: {starter} starts it");
        let mut server =
            Self { reason, dir: launch.dir.clone(), entry: None, mounted: BTreeSet::new(), serves_framework: false };
        for entry in launch.entries() {
            // Bun serves whatever its entry exports by default.
            let is_served = || launch.command.contains("bun ") && input::skim(&entry).contains("export default");
            if server.follow(&entry, modules) || is_served() {
                return Some(Self { entry: Some(entry), ..server });
            }
        }
        // Templates keep a script such as `next start` wherever they are deployed, so that alone says nothing.
        let is_frameworks_own = launch.is_standalone && launch.command.contains("server.js")
            || SERVES_A_FRAMEWORK.is_match(&launch.command) && (!is_script || launch.command.contains("standalone"));
        is_frameworks_own.then(|| Self { mounted: BTreeSet::new(), serves_framework: true, ..server })
    }

    /// Notes all that `entry` loads. Returns whether some of it listens on a port.
    fn follow(&mut self, entry: &Path, modules: &Modules) -> bool {
        let (mut listens, mut open) = (false, vec![entry.to_owned()]);
        (self.mounted, self.serves_framework) = (BTreeSet::new(), false);
        while let Some(file) = open.pop() {
            let Some(module) = self.mounted.insert(file.clone()).then(|| modules.outline(&file).ok()).flatten() else {
                continue;
            };
            listens |= LISTENS.is_match(module.text);
            self.serves_framework |=
                module.specifiers().any(|name| is_framework(name) || name.contains("build/handler"));
            let dir = paths::folder(&file);
            let computed = module.import_prefixes.iter().filter_map(|prefix| Some(prefix.rsplit_once('/')?.0));
            // A server may list a folder, and mount each file in it.
            let listed = module.text.split(['"', '\'', '`']).filter(|_| module.text.contains("readdir"));
            let folders = computed.chain(listed).filter(|name| name.contains(char::is_alphabetic) && name.len() < 100);
            self.mounted
                .extend(folders.map(|name| paths::join(dir, name.trim_start_matches('/'))).filter(|it| it.is_dir()));
            open.extend(module.imported_files().map(PathBuf::from));
        }
        listens
    }

    fn mounts(&self, handler: &Handler) -> bool {
        let is_route = || {
            let is_frameworks = handler.framework.is_some();
            is_frameworks
                && handler.root.starts_with(&self.dir)
                && paths::package_dir(&handler.file).is_none_or(|dir| dir == self.dir)
        };
        handler.file.ancestors().any(|path| self.mounted.contains(path)) || self.serves_framework && is_route()
    }
}
