//! No command loses a file of the user's, and none leaves anything behind.

use crate::common::{Output, command, own_project, phasecheck, project};
use phasecheck::internals::{Overwrite, ReportFolder};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant, SystemTime};
use tempfile::TempDir;

/// Each command that writes files, and one file of each kind that it writes.
const COMMANDS: [(&str, &[&str]); 7] = [
    (
        "solve line.toml --out .",
        &["fields.csv", "fields-0000.svg", "history.csv", "film.png", "state.bin", "summary.json"],
    ),
    ("solve wigner.toml --out packet", &["packet/wigner_k.npy", "packet/wigner-0000.npy"]),
    ("converge line.toml --out fine", &["fine/case.toml", "fine/fields.csv"]),
    (
        "run spec.toml --out .",
        &["runs/spec/quick/mesh.csv", "runs/spec/quick/errors.svg", "runs/spec/quick/record.json"],
    ),
    ("run spec.toml --tier paper --out .", &["runs/spec/paper/mesh.csv", "golden/paper/spec.json"]),
    ("bench wigner.toml --seconds 0.00001 --out .", &["runs/bench/wigner.svg", "runs/bench/record.json"]),
    ("order levels.csv --plot plot.svg --junit junit.xml", &["plot.svg", "junit.xml"]),
];

struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        for file in ["cases/line.toml", "cases/wigner.toml", "cases/saved.toml", "spec.toml", "levels.csv"] {
            fs::copy(project(&format!("tests/release-1/{file}")), desk.path(file.trim_start_matches("cases/")))
                .unwrap();
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn run(&self, line: &str) -> Output {
        phasecheck(self.0.path(), &line.split(' ').collect::<Vec<_>>())
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The command stops for the file `name`, which it leaves alone, before it has printed or cached a result.
    #[track_caller]
    fn assert_refuses(&self, line: &str, name: &str, reason: &str) {
        let results = || contents(self.0.path()).into_iter().filter(|(own, _)| own == name || own != "junit.xml");
        let before: Vec<_> = results().collect();
        assert_eq!(self.run(line).expect(2, &[name, reason, "--force"]).stdout, "");
        assert!(results().eq(before), "{line}: {name}");
    }
}

fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let read = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().unwrap();
        match entry.path().is_dir() {
            true => contents(&entry.path()).into_iter().map(|(own, bytes)| (format!("{name}/{own}"), bytes)).collect(),
            false => vec![(name, fs::read(entry.path()).unwrap())],
        }
    };
    fs::read_dir(folder).unwrap().map(Result::unwrap).flat_map(read).collect()
}

fn hidden(folder: &Path) -> Vec<String> {
    let names =
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.starts_with('.') && name != ".phasecheck-files").collect()
}

fn set_time(path: &Path, time: SystemTime) {
    File::options().write(true).open(path).unwrap().set_modified(time).unwrap();
}

fn wait_until(child: &mut Child, is_ready: impl Fn() -> bool) {
    while !is_ready() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn a_foreign_file_is_replaced_only_by_force() {
    for (line, names) in COMMANDS {
        let desk = Desk::new();
        for name in names {
            desk.put(name, "<svg>mine</svg>\n");
            desk.assert_refuses(line, name, "did not write");
            fs::remove_file(desk.path(name)).unwrap();
        }
        names.iter().for_each(|name| desk.put(name, "mine"));
        desk.run(&format!("{line} --force")).expect(0, &[]);
        assert!(names.iter().all(|name| desk.read(name) != b"mine"));
    }
    let desk = Desk::new();
    desk.put("spec.snap", "mine");
    desk.assert_refuses("run spec.toml --golden . --accept", "spec.snap", "did not write");
    desk.assert_refuses("new case spec.snap", "spec.snap", "exists already");
    desk.run("new case spec.snap --force").expect(0, &[]);
}

#[test]
fn our_own_file_is_replaced_until_it_is_changed() {
    for (line, names) in COMMANDS {
        let desk = Desk::new();
        desk.run(line).expect(0, &[]);
        desk.run(line).expect(0, &[]);
        for name in names {
            let (ours, mut edited) = (desk.read(name), desk.read(name));
            edited[ours.len() / 2] ^= 1;
            desk.put(name, edited);
            desk.assert_refuses(line, name, "has been changed");
            desk.put(name, ours);
        }
    }
}

#[test]
fn an_edited_case_and_a_runs_own_input_stay() {
    let desk = Desk::new();
    desk.run("converge line.toml --out fine").expect(0, &[]);
    desk.assert_refuses("converge fine/case.toml --out fine", "fine/case.toml", "input");
    let edited = [desk.read("fine/case.toml"), b"# mine\n".to_vec()].concat();
    desk.put("fine/case.toml", &edited);
    for line in ["solve fine/case.toml --out fine", "solve line.toml --out fine", "solve line.toml --out fine --force"]
    {
        desk.run(line).expect(0, &[]);
        assert_eq!(desk.read("fine/case.toml"), edited);
    }
    let restart = "solve saved.toml --set problem.initial.state=fine/state.bin --out fine";
    desk.assert_refuses(restart, "fine/state.bin", "input");
    desk.run(&format!("{restart} --force")).expect(0, &[]);
}

#[test]
fn the_releases_folder_is_reused_but_for_what_was_changed_later() {
    let (desk, then) = (Desk::new(), SystemTime::now() - Duration::from_secs(60));
    for (name, bytes) in contents(Path::new(&project("tests/release-2/folder"))) {
        desk.put(&name, bytes);
        set_time(&desk.path(&name), then);
    }
    for (line, names) in &COMMANDS[2..5] {
        set_time(&desk.path(names[0]), SystemTime::now());
        desk.assert_refuses(line, names[0], "has been changed");
        set_time(&desk.path(names[0]), then);
    }
    COMMANDS[2..].iter().for_each(|(line, _)| _ = desk.run(line).expect(0, &[]));
}

#[test]
fn the_report_may_be_renewed_in_a_clone_but_not_over_the_users_work() {
    let desk = Desk::new();
    for name in ["REPORT.md", ".phasecheck-report"] {
        desk.put(name, fs::read(project(name)).unwrap());
    }
    // The packaged crate has no figures.
    for folder in ["report", "figures"].into_iter().filter(|folder| Path::new(&project(folder)).exists()) {
        let files = contents(Path::new(&project(folder))).into_iter();
        let committed = files.filter(|(name, _)| folder == "figures" || name.ends_with(".md"));
        committed.for_each(|(name, bytes)| desk.put(&format!("{folder}/{name}"), bytes));
    }
    let claim = || ReportFolder::claim(desk.0.path(), &own_project(), Overwrite::OnlyOurs);
    desk.put("figures/mine.svg", "mine");
    claim().expect("renew the report with `report --out . --force`, and commit .phasecheck-report with it");
    let figure = "figures/classics/couette/".to_owned()
        + &own_project().select(&["classics/couette".into()]).unwrap()[0]
            .spec(phasecheck::Tier::Quick)
            .unwrap()
            .image_files()
            .next()
            .unwrap();
    for name in ["report/nrxx.md", "report/index.html", "report/tables/nrxx/shock-tube.csv", &figure] {
        desk.put(name, "mine");
        desk.assert_refuses("report", name, "will not replace");
        fs::remove_file(desk.path(name)).unwrap();
    }
    claim().unwrap().write(&[("REPORT.md".to_owned(), b"new".to_vec())]).unwrap();
    assert!(desk.read("figures/mine.svg") == b"mine" && !desk.path("report/chasm.md").exists());
}

#[test]
fn a_report_without_a_ledger_owns_what_its_pages_link_to() {
    let desk = Desk::new();
    let mark = "<!-- Written by `phasecheck report`. Edits are lost when it runs again. -->\n";
    let [linked, other] = ["a", "b"].map(|stem| format!("report/tables/nrxx/{stem}.csv"));
    desk.put(&other, "mine");
    desk.put(&linked, "1");
    desk.put("report/nrxx.html", format!("{mark}<a href=\"tables/nrxx/a.csv\">"));
    desk.put("REPORT.md", mark);
    desk.assert_refuses("report", &other, "did not write");
    fs::remove_file(desk.path(&other)).unwrap();
    assert!(ReportFolder::claim(desk.0.path(), &own_project(), Overwrite::OnlyOurs).is_ok());
    set_time(&desk.path(&linked), SystemTime::now() + Duration::from_secs(60));
    desk.assert_refuses("report", &linked, "has been changed");
}

#[test]
fn a_lock_on_the_lock_file_keeps_a_run_out_and_a_stale_one_does_not() {
    let desk = Desk::new();
    let held = File::create(desk.path(".phasecheck-lock")).unwrap();
    held.lock().unwrap();
    desk.run("solve line.toml --out .").expect(2, &["another run"]);
    held.unlock().unwrap();
    desk.run("solve line.toml --out .").expect(0, &[]);
    assert_eq!(hidden(desk.0.path()), [""; 0]);
}

#[test]
fn the_next_run_removes_partial_files_unless_they_are_still_being_written() {
    let desk = Desk::new();
    let names = ["phasecheck-killed", "phasecheck-killed.files/fields.csv", "phasecheck-active", "thesis"];
    names.iter().for_each(|name| desk.put(&format!("out/.partial-{name}"), "bytes"));
    let held = File::open(desk.path("out/.partial-phasecheck-active")).unwrap();
    held.lock().unwrap();
    desk.run("solve line.toml --out out").expect(0, &[]);
    let mut left = hidden(&desk.path("out"));
    left.sort();
    assert_eq!(left, [".partial-phasecheck-active", ".partial-thesis"]);
}

#[cfg(unix)]
mod unix {
    use super::*;
    use std::os::unix::process::ExitStatusExt;

    fn signal(child: &Child, name: &str) {
        assert!(Command::new("kill").args([name, &child.id().to_string()]).status().unwrap().success());
    }

    /// program.toml, whose solver is this shell script.
    fn with_program(script: &str, more: &str) -> Desk {
        let (desk, case) = (Desk::new(), fs::read_to_string(project("tests/inputs/project/braces.toml")).unwrap());
        let method = format!("[method]\nsolver = 'program'\ncommand = ['sh', '-c', '{script}']\n{more}");
        desk.put("program.toml", case.split_once("[method]").unwrap().0.to_owned() + &method);
        desk
    }

    #[test]
    fn a_symbolic_link_stays() {
        let desk = Desk::new();
        desk.put("mine.svg", "mine");
        std::os::unix::fs::symlink("mine.svg", desk.path("plot.svg")).unwrap();
        desk.assert_refuses("order levels.csv --plot plot.svg", "plot.svg", "symbolic link");
        desk.run("order levels.csv --plot plot.svg --force").expect(0, &[]);
        assert!(desk.path("plot.svg").is_symlink() && desk.read("mine.svg").starts_with(b"<svg"));
    }

    #[test]
    fn a_file_that_appears_during_the_run_costs_neither_itself_nor_the_results() {
        let desk = with_program("echo mine > out/history.csv; echo x,density; echo -0.5,2; echo 0.5,2", "");
        desk.run("solve program.toml --out out").expect(2, &["history.csv", "The results of this run are in"]);
        let files = contents(&desk.path("out"));
        assert_eq!(files["history.csv"], b"mine\n");
        assert!(files.keys().any(|name| name.starts_with("results-") && name.ends_with("/fields.csv")));
    }

    #[test]
    fn a_disk_that_takes_nothing_leaves_no_earlier_pass() {
        let desk = Desk::new();
        desk.run("order levels.csv --junit junit.xml").expect(0, &[]);
        let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" order levels.csv --junit junit.xml";
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_phasecheck")]).current_dir(desk.0.path());
        Output::from(shell.output().unwrap()).expect(2, &["junit.xml"]);
        assert_eq!(desk.read("junit.xml"), b"");
        desk.run("order levels.csv --junit junit.xml").expect(0, &[]);
    }

    #[test]
    fn sigterm_during_checkpoints_leaves_only_the_checkpoint() {
        let desk = Desk::new();
        let line = "solve line.toml --out out --checkpoint-every 0 --set problem.end_time=1000";
        let mut child = command(desk.0.path(), &line.split(' ').collect::<Vec<_>>()).spawn().unwrap();
        wait_until(&mut child, || desk.path("out/checkpoint.bin").exists());
        signal(&child, "-TERM");
        assert_eq!(child.wait().unwrap().signal(), Some(15));
        assert_eq!(hidden(&desk.path("out")), [""; 0]);
    }

    #[test]
    fn a_program_and_its_children_end_with_us_or_at_their_time_limit() {
        for limit in ["", "time_limit = 3"] {
            let desk = with_program("trap \"\" TERM; sleep 60 & echo $! {folder} > new; mv new started; wait", limit);
            let mut child = command(desk.0.path(), &["solve", "program.toml", "--out", "out"]).spawn().unwrap();
            wait_until(&mut child, || desk.path("started").exists());
            if limit.is_empty() {
                signal(&child, "-TERM");
            }
            assert!(!child.wait().unwrap().success());
            let started = String::from_utf8(desk.read("started")).unwrap();
            let ((pid, folder), clock) = (started.trim().split_once(' ').unwrap(), Instant::now());
            let state = || Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
            while !matches!(state().trim_ascii(), [] | [b'Z', ..]) {
                assert!(clock.elapsed() < Duration::from_secs(20), "`sleep` is still running");
            }
            assert!(!Path::new(folder).exists());
        }
    }

    #[test]
    fn a_hangup_stays_ignored_under_nohup() {
        let desk = with_program("kill -HUP $PPID; sleep 0.5; echo x,density; echo -0.5,2; echo 0.5,2", "");
        let mut nohup = Command::new("nohup");
        nohup.args([env!("CARGO_BIN_EXE_phasecheck"), "solve", "program.toml", "--out", "out"]);
        Output::from(nohup.current_dir(desk.0.path()).output().unwrap()).expect(0, &[]);
    }
}
