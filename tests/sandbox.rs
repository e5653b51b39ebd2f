//! The sandbox: real clients run against its fakes, and nothing outside the process is reached or changed.

mod support;

use serde_json::{Value, json};
use std::fs;
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use support::{Project, error_lines};

/// Every file under the project, with its content.
fn contents(project: &Project) -> Vec<(PathBuf, Vec<u8>)> {
    let walk = ignore::WalkBuilder::new(project.dir()).standard_filters(false).sort_by_file_name(Ord::cmp).build();
    let files = walk.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
    files.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

/// Each export of a fixture file, with the lines of it that are marked `// lost`.
fn marked_lines(source: &str) -> Vec<(&str, Vec<u64>)> {
    let mut exports: Vec<(&str, Vec<u64>)> = Vec::new();
    for (number, line) in (1..).zip(source.lines()) {
        if let Some(rest) = line.strip_prefix("exports.") {
            exports.push((rest.split(' ').next().unwrap(), Vec::new()));
        } else if line.ends_with("// lost") {
            exports.last_mut().unwrap().1.push(number);
        }
    }
    exports
}

/// The handlers assert what their clients receive and lose work only after that, so a finding shows that all held.
fn check_fixture(project: &Project, args: &[&str]) {
    let before = contents(project);
    assert!(!before.is_empty());
    let mut expected = Vec::new();
    for (path, source) in &before {
        let file = path.file_name().unwrap().to_str().unwrap();
        let exports = marked_lines(std::str::from_utf8(source).unwrap());
        expected.extend(exports.into_iter().map(|(export, lost)| (format!("{file}#{export}"), lost)));
    }
    let names: Vec<&str> = expected.iter().map(|(name, _)| name.as_str()).collect();
    let report = project.lint(&[&names, args, &["--timeout", "120"]].concat());
    let all = |field: &str| report[field].as_array().unwrap().iter();
    for (name, lost) in &expected {
        let errors = all("findings").filter(|found| found["handler"] == **name && found["severity"] == "error");
        let lines: Vec<u64> = errors.map(|found| found["line"].as_u64().unwrap()).collect();
        assert_eq!(&lines, lost, "{name}: {report:#}");
    }
    let clean = all("handlers").filter(|handler| handler["status"] == "clean").count();
    assert_eq!(clean, expected.iter().filter(|(_, lost)| lost.is_empty()).count(), "{report:#}");
    assert!(contents(project) == before, "the project was changed");
}

fn check_packages(folder: &str) {
    check_fixture(&Project::fixture(&format!("sandbox/{folder}")).with_packages("sandbox"), &[]);
}

fn response(project: &Project, args: &[&str]) -> Value {
    let report = project.run(&[&["invoke", "handler.js#handler", "--format", "json"], args].concat()).json();
    report["invocations"][0]["response"].clone()
}

#[test]
fn built_in_modules_work_on_each_node() {
    for major in [20, 22, 24] {
        check_fixture(&Project::fixture("sandbox/built-ins"), &["--node", support::node(major).to_str().unwrap()]);
    }
}

#[test]
fn http_clients_get_replies() {
    check_packages("http");
}

#[test]
fn aws_sdks_get_valid_replies() {
    check_packages("aws");
}

#[test]
fn database_drivers_connect_and_each_query_is_its_callers() {
    check_packages("databases");
}

#[test]
fn mail_and_message_clients_deliver() {
    check_packages("messaging");
}

#[test]
fn packages_that_wrap_files_and_processes_work() {
    check_packages("system");
}

#[test]
fn no_client_reaches_a_listening_port() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let project = Project::handler(
        "const { once } = require('events');
        exports.handler = async () => {
          const port = Number(process.env.PORT);
          await fetch(`http://127.0.0.1:${port}`);
          await once(require('http').get({ port }), 'response');
          await once(require('https').get({ port }), 'response');
          await once(require('http2').connect(`http://127.0.0.1:${port}`).request(), 'response');
          await once(new (require('net').Socket)().connect(port), 'connect');
          await once(require('tls').connect(port), 'secureConnect');
          await once(new WebSocket(`ws://127.0.0.1:${port}`), 'open');
          return 'finished';
        };",
    );
    let port = format!("PORT={}", listener.local_addr().unwrap().port());
    assert_eq!(response(&project, &["--env", &port]), "finished");
    listener.set_nonblocking(true).unwrap();
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

/// A server that answers the first line of each connection with `answer`, and closes it. Gives `PORT=…`.
fn serve(answer: fn(&str) -> String) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut line = String::new();
            // A run may end, and close its connections, at any moment.
            let _ = BufReader::new(&stream).read_line(&mut line);
            let _ = stream.write_all(answer(line.trim()).as_bytes());
        }
    });
    format!("PORT={port}")
}

#[test]
fn allow_net_gives_real_replies_and_still_finds_lost_work() {
    let port = serve(|line| match line.split(' ').nth(1) {
        Some("/moved") => "HTTP/1.1 302 Found\r\nlocation: /real\r\ncontent-length: 0\r\n\r\n".into(),
        Some(path) => format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{path}", path.len()),
        None => line.to_uppercase(),
    });
    let project = Project::handler(
        "const { once } = require('events');
        const { text } = require('stream/consumers');
        exports.handler = async () => {
          const origin = `http://127.0.0.1:${process.env.PORT}`;
          const fetched = await (await fetch(`${origin}/moved`)).text();
          const got = await text((await once(require('http').get(`${origin}/got`), 'response'))[0]);
          const socket = require('net').connect(process.env.PORT, '127.0.0.1');
          socket.write('raw\\n');
          const raw = await text(socket);
          fetch(`${origin}/lost`);
          return [fetched, got, raw];
        };",
    );
    let args = ["--allow-net", "--env", &port];
    assert_eq!(response(&project, &args), json!(["/real", "/got", "RAW"]));
    assert_eq!(error_lines(&project.lint(&args)), [11]);
}

#[test]
fn allow_write_and_allow_run_each_lift_only_their_own_guard() {
    let project = Project::handler(
        "exports.handler = async () => {
          await require('fs').promises.writeFile('written.txt', 'text');
          const script = `require('fs').writeFile('run.txt', '', () => process.stdout.write('real'))`;
          return require('child_process').execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' });
        };",
    );
    let made = || ["written.txt", "run.txt"].map(|name| fs::remove_file(project.dir().join(name)).is_ok());
    assert_ne!(response(&project, &[]), "real");
    assert_eq!(made(), [false, false]);
    assert_ne!(response(&project, &["--allow-write"]), "real");
    assert_eq!(made(), [true, false]);
    assert_eq!(response(&project, &["--allow-run"]), "real");
    // Only Linux holds a child process to the sandbox.
    assert_eq!(made(), [false, !cfg!(target_os = "linux")]);
    assert_eq!(response(&project, &["--allow-run", "--allow-write"]), "real");
    assert_eq!(made(), [true, true]);
}

#[test]
fn secrets_of_the_caller_stay_out() {
    let project = Project::handler(
        "const fs = require('fs');
        exports.handler = async () => [
          process.env.GIVEN,
          process.env.DEPLOY_TOKEN,
          process.env.AWS_SECRET_ACCESS_KEY,
          fs.readFileSync('.env', 'utf8'),
          fs.existsSync('.aws/credentials') && fs.readFileSync('.aws/credentials', 'utf8'),
          fs.readFileSync('settings.txt', 'utf8'),
        ];",
    );
    project.write(".env", "TOKEN=private");
    project.write(".aws/credentials", "private");
    project.write("settings.txt", "ordinary");
    let mut command = project.command(&["invoke", "handler.js#handler", "--env", "GIVEN=given", "--format", "json"]);
    let output = command.envs([("DEPLOY_TOKEN", "private"), ("AWS_SECRET_ACCESS_KEY", "private")]).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let seen = &report["invocations"][0]["response"];
    assert_eq!((&seen[0], &seen[5]), (&json!("given"), &json!("ordinary")));
    assert!(!seen.to_string().contains("private"), "{seen}");
}

#[test]
#[cfg(unix)]
fn the_temporary_folder_starts_empty_but_for_what_a_variable_names() {
    let [stray, given] = [(); 2].map(|()| tempfile::tempdir_in("/tmp").unwrap());
    for folder in [&stray, &given] {
        fs::write(folder.path().join("old.txt"), "real").unwrap();
    }
    let project = Project::handler(&format!(
        "const fs = require('fs');
        exports.handler = async () => {{
          const stray = {:?};
          const before = [fs.readdirSync('/tmp'), fs.existsSync(stray), fs.existsSync(`${{stray}}/old.txt`)];
          fs.mkdirSync(stray);
          fs.writeFileSync(`${{stray}}/new.txt`, '');
          const after = [fs.readdirSync('/tmp').length, fs.readdirSync(stray)];
          return [before, after, fs.readFileSync(`${{process.env.GIVEN}}/old.txt`, 'utf8')];
        }};",
        stray.path()
    ));
    let seen = response(&project, &["--env", &format!("GIVEN={}", given.path().display())]);
    assert_eq!(seen, json!([[[], false, false], [1, ["new.txt"]], "real"]));
}

#[test]
fn the_log_is_shown_only_with_verbose() {
    let project = Project::handler(
        "exports.handler = async () => {
          console.log('by %s', 'console');
          process.stderr.write('by stream\\n');
          require('fs').writeSync(1, 'by descriptor\\n');
        };",
    );
    let (quiet, verbose) = (project.run(&["lint", "--no-cache"]), project.run(&["lint", "--no-cache", "--verbose"]));
    assert_eq!((quiet.code, verbose.code), (0, 0));
    for line in ["by console", "by stream", "by descriptor"] {
        assert!(verbose.stderr.contains(line) && !verbose.stdout.contains(line), "{verbose:?}");
        assert!(!quiet.stderr.contains(line) && !quiet.stdout.contains(line), "{quiet:?}");
    }
}

#[test]
fn canned_replies_reach_each_kind_of_client() {
    let project = Project::handler(
        "exports.handler = async () => {
          const reply = await fetch('https://api.example.com/plans');
          const { DynamoDB } = require('@aws-sdk/client-dynamodb');
          const { Item } = await new DynamoDB({}).getItem({ TableName: 'plans', Key: {} });
          const { rows } = await new (require('pg').Pool)().query('select name from plans');
          const output = String(require('child_process').execSync('git describe'));
          return [reply.status, reply.headers.get('x-plan'), await reply.json(), Item, rows, output];
        };",
    )
    .with_packages("sandbox");
    project.write(
        "pgraph.toml",
        r#"replies = [
          { when = "GET /plans", status = 402, headers = { x-plan = "free" }, body = { paid = false } },
          { when = "DynamoDB GetItem", body = { Item = { name = { S = "gold" } } } },
          { when = "PostgreSQL SELECT plans", body = [{ name = "silver" }] },
          { when = "git describe", body = "v1" },
        ]"#,
    );
    let expected = json!([402, "free", { "paid": false }, { "name": { "S": "gold" } }, [{ "name": "silver" }], "v1"]);
    assert_eq!(response(&project, &[]), expected);
}

#[test]
fn a_worker_that_is_not_run_keeps_the_handler_from_being_clean() {
    let project = Project::handler(
        "const { Worker } = require('worker_threads');
        exports.handler = async () => { await require('events').once(new Worker('1', { eval: true }), 'exit'); };",
    );
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "partial");
}

#[test]
fn a_package_that_would_bypass_the_sandbox_is_not_loaded() {
    let project = Project::handler(
        "const Database = require('better-sqlite3');
        exports.handler = async () => { new Database('shop.db'); post('/audit'); };",
    );
    project.write("node_modules/better-sqlite3/index.js", "throw new Error('the real package was loaded');");
    let report = project.lint(&[]);
    assert_eq!(error_lines(&report), [3]);
    assert_eq!(report["handlers"][0]["stand_ins"], json!(["better-sqlite3"]));
}

#[test]
fn a_module_that_reads_a_file_of_the_deployment_still_loads() {
    let project = Project::handler(
        "const settings = JSON.parse(require('fs').readFileSync(`${__dirname}/settings.json`, 'utf8'));
        exports.handler = async () => { fetch(settings.url); };",
    );
    let report = project.lint(&[]);
    assert_eq!(error_lines(&report), [3]);
    assert_eq!(report["handlers"][0]["stand_ins"], json!(["settings.json"]));
}

#[test]
fn a_dropped_upload_of_a_file_stream_is_one_finding() {
    let code = "const { S3 } = require('@aws-sdk/client-s3');
        async function upload() {
          const Body = require('fs').createReadStream(__filename);
          await new S3({}).putObject({ Bucket: 'shop', Key: 'code', Body });
        }
        exports.handler = async () => { upload(); };";
    for project in [Project::handler(code), Project::handler(code).with_packages("sandbox")] {
        assert_eq!(error_lines(&project.lint(&["--timeout", "120"])), [7]);
    }
}

#[test]
fn a_request_with_a_streamed_body_reads_the_same_with_a_stand_in() {
    let code = "const { createReadStream } = require('fs'), axios = require('axios');
        exports.handler = async () => {
          await axios.put('https://api.example.com/first', createReadStream(__filename));
          axios.put('https://api.example.com/second', createReadStream(__filename));
        };";
    for project in [Project::handler(code), Project::handler(code).with_packages("sandbox")] {
        let report = project.lint(&["--timeout", "120"]);
        let messages: Vec<_> = report["findings"].as_array().unwrap().iter().map(|found| &found["message"]).collect();
        let lost = "axios.put() is lost (read handler.js and PUT /second to api.example.com): \
                    nothing waits for this promise before the function terminates";
        assert_eq!(messages, [lost]);
    }
}
