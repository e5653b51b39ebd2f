//! Tells the code that is deployed only as a long-running server. It is never frozen, so it loses nothing.

use super::code::Modules;
use super::dockerfile::{self, Image};
use super::{ANY_EXPORT, Target, entry, walk};
use crate::base::handler::{Handler, Platform};
use crate::base::{input, paths};
use regex::Regex;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Files that say that their folder is deployed as functions, by the start of their name.
const PLATFORM_FILES: [&str; 13] = [
    "vercel.json",
    "vercel.ts",
    ".vercel",
    "now.json",
    "netlify.toml",
    "wrangler.",
    "open-next.config.",
    "sst.config.",
    "amplify.yml",
    "app.arc",
    "serverless.y",
    "firebase.json",
    "host.json",
];
/// Those that also speak for the applications in the folders below.
const SITE_FILES: [&str; 2] = ["vercel.json", "netlify.toml"];
/// Packages that are of use only in a function, by the start of their name.
const PLATFORM_PACKAGES: [&str; 23] = [
    "@vercel/node",
    "@vercel/functions",
    "@vercel/remix",
    "@vercel/react-router",
    "@netlify/",
    "@opennextjs/",
    "@cloudflare/next-on-pages",
    "cloudflare:",
    "serverless-http",
    "aws-serverless-express",
    "@vendia/serverless-express",
    "@codegenie/serverless-express",
    "@fastify/aws-lambda",
    "hono/aws-lambda",
    "hono/vercel",
    "@middy/",
    "firebase-functions",
    "@azure/functions",
    "@google-cloud/functions-framework",
    "@sveltejs/adapter-vercel",
    "@sveltejs/adapter-netlify",
    "@astrojs/vercel",
    "@astrojs/netlify",
];
/// A project with one of these has routes that its framework mounts, and which no server imports by name.
const FRAMEWORKS: [&str; 7] =
    ["next", "nuxt", "astro", "@sveltejs/kit", "@remix-run/", "@react-router/", "@tanstack/react-start"];
/// These names mark a Dockerfile as one for working on the project.
const NOT_DEPLOYED: [&str; 6] = ["dev", "development", "local", "test", "e2e", "ci"];
const MAX_SCRIPT_DEPTH: usize = 4;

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
static DEPLOYS_FUNCTIONS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\bvercel (?:deploy|--prod|build)|vercel-action|\bnetlify deploy|\bfunctions deploy|functions-framework")
});

/// A command that starts a project for good.
struct Launch {
    /// The Dockerfile, Procfile or package.json that has it.
    file: PathBuf,
    /// The folder in which it runs.
    dir: PathBuf,
    /// With the commands of the scripts that it calls.
    command: String,
    /// Whether its image holds the standalone build of Next.js.
    is_standalone: bool,
}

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
    let launches = files.iter().flat_map(|file| launches(file, files)).filter(|it| !is_serverless(&it.dir));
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

fn package(dir: &Path) -> Value {
    input::json::read(&dir.join("package.json")).unwrap_or_default()
}

fn depends_on(package: &Value, is_wanted: impl Fn(&str) -> bool) -> bool {
    let lists = ["dependencies", "devDependencies"].map(|list| package[list].as_object());
    lists.into_iter().flatten().any(|list| list.keys().any(|name| is_wanted(name)))
}

fn is_framework(name: &str) -> bool {
    FRAMEWORKS.iter().any(|it| name == *it || it.ends_with('/') && name.starts_with(it))
}

fn file_names(dir: &Path) -> impl Iterator<Item = String> {
    dir.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name().to_string_lossy().into_owned())
}

/// Whether anything says that the project in `dir` is also deployed as functions.
fn is_serverless(dir: &Path) -> bool {
    let (package, manifest) = (package(dir), dir.join("package.json"));
    let is_platform_file =
        |name: String| PLATFORM_FILES.iter().any(|it| name.starts_with(it)) && name != ".vercelignore";
    let is_in_site = paths::folders_above(&manifest).any(|dir| SITE_FILES.iter().any(|name| dir.join(name).is_file()));
    let workflows = paths::project_top(dir).join(".github/workflows");
    let mut deployments = file_names(&workflows).map(|name| input::skim(&workflows.join(name)));
    // A framework's application may install several adapters, of which its configuration picks one.
    let has_platform_package = depends_on(&package, |name| PLATFORM_PACKAGES.iter().any(|it| name.starts_with(it)));
    file_names(dir).any(is_platform_file)
        || is_in_site
        || has_platform_package && !depends_on(&package, is_framework)
        || DEPLOYS_FUNCTIONS.is_match(&package["scripts"].to_string())
        || dir == paths::project_top(dir) && deployments.any(|text| DEPLOYS_FUNCTIONS.is_match(&text))
}

/// Whether more than a name makes a function of it.
fn is_function_anyway(handler: &Handler, modules: &Modules) -> bool {
    // A platform's types are as good a sign as its code.
    let names_platform = |it: &str| it == "aws-lambda" || PLATFORM_PACKAGES.iter().any(|name| it.starts_with(name));
    let uses_platform = modules.outline(&handler.file).is_ok_and(|it| it.text.split(['"', '\'']).any(names_platform));
    let has_adapter = handler.framework.as_ref().is_some_and(|entry| !entry.deployment.is_assumed);
    handler.declared_in.is_some() || handler.doubt.is_some() || uses_platform || has_adapter
}

/// The commands with which `file` starts a project.
fn launches(file: &Path, files: &BTreeSet<PathBuf>) -> Option<Launch> {
    let dir = walk::folder(file);
    let launch = |dir: &Path, command: &str, is_standalone| {
        let command = with_scripts(command, dir, 0);
        Some(Launch { file: file.into(), dir: dir.into(), command, is_standalone })
    };
    match walk::name(file) {
        "package.json" if !has_web_adapter(dir, files) => {
            launch(dir, package(dir)["scripts"]["start"].as_str()?, false)
        }
        "Procfile" => launch(dir, input::skim(file).lines().find_map(|line| line.strip_prefix("web:"))?, false),
        name if dockerfile::is_dockerfile(file) => {
            let is_deployed = !name.to_lowercase().split(['.', '-', '_']).any(|part| NOT_DEPLOYED.contains(&part));
            let image = Image::read(file).ok().filter(|image| is_deployed && !image.is_lambda_for_node())?;
            let dir = entry::package_dir(file).unwrap_or(dir);
            let standalone = image.copies.iter().find_map(|(source, _)| source.split_once(".next/standalone"));
            // In a monorepo, the build that is copied tells which application it is.
            let app = standalone.and_then(|(above, _)| {
                within(dir, above.trim_end_matches('/'), |it| it.join("package.json").is_file())
            });
            let command = [&image.entrypoint[..], &image.command].concat().join(" ");
            launch(app.as_deref().unwrap_or(dir), &command, standalone.is_some())
                .filter(|_| !has_web_adapter(dir, files))
        }
        _ => None,
    }
}

fn has_web_adapter(dir: &Path, files: &BTreeSet<PathBuf>) -> bool {
    let beside = files.range(dir.to_owned()..).take_while(|file| file.starts_with(dir));
    let mut own = beside.filter(|file| dockerfile::is_dockerfile(file) && entry::package_dir(file) == Some(dir));
    own.any(|file| Image::read(file).is_ok_and(|image| image.has_web_adapter))
}

/// A path inside an image, such as `/app/src/index.js`, as one under `dir`: its longest ending that `exists`.
fn within(dir: &Path, path: &str, exists: impl Fn(&Path) -> bool) -> Option<PathBuf> {
    let starts = [0].into_iter().chain(path.match_indices('/').map(|(at, _)| at + 1).filter(|_| path.starts_with('/')));
    starts.map(|start| entry::join(dir, path[start..].trim_start_matches('/'))).find(|path| exists(path))
}

/// `command`, followed by the scripts of package.json and the shell scripts that it runs.
fn with_scripts(command: &str, dir: &Path, depth: usize) -> String {
    let (package, words) = (package(dir), command.split_whitespace().collect::<Vec<_>>());
    let has_runner = words.iter().any(|word| matches!(*word, "npm" | "pnpm" | "yarn" | "bun" | "run-s" | "run-p"));
    let called = words.iter().filter(|_| depth < MAX_SCRIPT_DEPTH).filter_map(|word| match word.ends_with(".sh") {
        true => within(dir, word, Path::is_file).map(|script| input::skim(&script)),
        false => package["scripts"][word].as_str().filter(|it| has_runner && *it != command).map(String::from),
    });
    called
        .take(MAX_SCRIPT_DEPTH)
        .fold(command.into(), |all, script| all + " ; " + &with_scripts(&script, dir, depth + 1))
}

impl Launch {
    /// The project's own files that the command may start.
    fn entries(&self) -> impl Iterator<Item = PathBuf> {
        let words = self.command.split([' ', '\t', '\n', ';', '&']).map(|word| word.trim_matches(['"', '\'']));
        let is_runner = |word: &&str| {
            matches!(
                walk::name(Path::new(word)),
                "node"
                    | "tsx"
                    | "ts-node"
                    | "bun"
                    | "pm2"
                    | "pm2-runtime"
                    | "nodemon"
                    | "forever"
                    | "nest"
                    | "babel-node"
            )
        };
        let is_nest = self.command.contains("nest start");
        let given = words.skip_while(move |word| !is_runner(word)).skip(1).chain(is_nest.then_some("src/main"));
        given.filter(|word| !word.is_empty() && !word.starts_with('-')).filter_map(|word| {
            // Express's template starts `bin/www`, which has no extension.
            let source = |path: &Path| entry::source_of(path).or_else(|| path.is_file().then(|| path.into()));
            match word {
                "." => Some(entry::package_main(&self.dir)),
                _ => source(&within(&self.dir, word, |path| source(path).is_some())?),
            }
        })
    }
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
            let dir = walk::folder(&file);
            let computed = module.import_prefixes.iter().filter_map(|prefix| Some(prefix.rsplit_once('/')?.0));
            // A server may list a folder, and mount each file in it.
            let listed = module.text.split(['"', '\'', '`']).filter(|_| module.text.contains("readdir"));
            let folders = computed.chain(listed).filter(|name| name.contains(char::is_alphabetic) && name.len() < 100);
            self.mounted
                .extend(folders.map(|name| entry::join(dir, name.trim_start_matches('/'))).filter(|it| it.is_dir()));
            open.extend(module.imported_files().map(PathBuf::from));
        }
        listens
    }

    fn mounts(&self, handler: &Handler) -> bool {
        let is_route = || {
            let is_frameworks = handler.framework.is_some();
            is_frameworks
                && handler.root.starts_with(&self.dir)
                && entry::package_dir(&handler.file).is_none_or(|dir| dir == self.dir)
        };
        handler.file.ancestors().any(|path| self.mounted.contains(path)) || self.serves_framework && is_route()
    }
}
