//! What a long run of the characteristics solver relies on: checkpoints, and a true memory plan.

use crate::common::{case, command, phasecheck, project};
use phasecheck::Result;
use phasecheck::internals::{self, Checkpoints, Run};
use std::io::{self, Read, Write};
use std::process::Stdio;
use std::sync::Mutex;
use std::time::Duration;

/// Keeps every state that it is offered, and gives back `resumed`.
#[derive(Default)]
struct Memory {
    saved: Mutex<Vec<(String, Vec<Vec<f64>>)>>,
    resumed: Option<(String, Vec<Vec<f64>>)>,
}

impl Checkpoints for Memory {
    fn due(&self) -> bool {
        self.resumed.is_none()
    }

    fn write(&self, state: &dyn Fn(&mut dyn Write) -> io::Result<()>, arrays: &[&[f64]]) -> Result<()> {
        let mut text = Vec::new();
        state(&mut text).unwrap();
        let arrays = arrays.iter().map(|array| array.to_vec()).collect();
        self.saved.lock().unwrap().push((String::from_utf8(text).unwrap(), arrays));
        Ok(())
    }

    fn read(&self, arrays: &mut [&mut [f64]]) -> Result<Option<Box<dyn Read>>> {
        let Some((state, saved)) = &self.resumed else { return Ok(None) };
        assert_eq!(arrays.len(), saved.len());
        arrays.iter_mut().zip(saved).for_each(|(array, saved)| array.copy_from_slice(saved));
        Ok(Some(Box::new(io::Cursor::new(format!("{{\"state\":{state}}}")))))
    }
}

#[test]
fn a_run_resumes_to_the_same_bits_from_every_step() {
    let small = "problem.end_time = 1.3\noutput.times = [0.25]\nmethod = { dx = 2.5, dt = 0.1, momentum = { elements = 2, points = 9 } }";
    let pair = |method: &str| case("two-electrons-speed", &format!("{small}\n{method}"));
    let space = "method = { dx = 2.5, dt = 0.02, storage = 'f32', diagnostics = ['drift'], momentum = { points = 6 } }";
    for (method, case) in [
        pair("method.integrator = 'adams3'"),
        pair("method = { integrator = 'lapc3', diagnostics = ['symmetry', 'operator-mass'] }"),
        pair("problem.boundary = 'periodic'\nmethod = { integrator = 'yoshida4', advection = 'fourier' }"),
        pair("problem.interaction = 0\nmethod.momentum.elements = 4"),
        case("coulomb-packet", space),
    ]
    .into_iter()
    .enumerate()
    {
        let first = Memory::default();
        let whole = internals::solve(&case, Run { checkpoints: Some(&first), ..Run::default() }).unwrap();
        let saved = first.saved.into_inner().unwrap();
        assert!(saved.len() >= 5, "{method}");
        for state in saved {
            let store = Memory { resumed: Some(state), ..Memory::default() };
            let resumed = internals::solve(&case, Run { checkpoints: Some(&store), ..Run::default() }).unwrap();
            assert!(resumed.snapshots == whole.snapshots && resumed.history == whole.history, "{method}");
            assert_eq!(resumed.numbers, whole.numbers, "{method}");
        }
    }
}

#[test]
fn a_killed_run_resumes_and_a_cut_or_foreign_checkpoint_is_refused() {
    let (folder, case) = (tempfile::tempdir().unwrap(), project("examples/two-electrons-speed.toml"));
    let (folder, checkpoint) = (folder.path(), folder.path().join("killed/checkpoint.bin"));
    let small = ["solve", &case, "--set", "method.dx=2", "--set", "method.momentum.points=8", "--out"];
    let arguments = |more: &[&'static str]| [&small[..], more].concat();

    let mut child = command(folder, &arguments(&["killed", "--checkpoint-every", "0"]))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !checkpoint.exists() {
        assert!(child.try_wait().unwrap().is_none(), "the run ended without a checkpoint");
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();

    let bytes = std::fs::read(&checkpoint).unwrap();
    phasecheck(folder, &arguments(&["killed", "--resume", "--set", "method.dt=0.02"]))
        .expect(2, &["checkpoint.bin", "another case"]);
    std::fs::write(&checkpoint, &bytes[..bytes.len() / 2]).unwrap();
    phasecheck(folder, &arguments(&["killed", "--resume"])).expect(2, &["checkpoint.bin", "cut off"]);
    std::fs::write(&checkpoint, &bytes).unwrap();

    phasecheck(folder, &arguments(&["killed", "--resume"])).expect(0, &[]);
    phasecheck(folder, &arguments(&["whole", "--threads", "1"])).expect(0, &[]);
    for name in ["fields.csv", "history.csv"] {
        let [killed, whole] = ["killed", "whole"].map(|run| std::fs::read(folder.join(run).join(name)).unwrap());
        assert!(killed == whole, "{name} differs");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_planned_memory_is_within_15_percent_of_the_peak() {
    let folder = tempfile::tempdir().unwrap();
    for (example, changes) in [
        ("two-electrons-speed", &["method.dx=0.5", "problem.end_time=0.04"][..]),
        ("two-electrons-speed", &["method.dx=0.25", "problem.end_time=0.01", "method.integrator=strang"]),
        (
            "two-electrons-speed",
            &["method.dx=0.125", "problem.end_time=0.01", "problem.interaction=0", "method.momentum.elements=2"],
        ),
        ("coulomb-packet", &["method.dx=0.25", "problem.end_time=0.025", "method.storage=f32"]),
        ("oscillator-speed", &["method.cells=[2048]", "problem.end_time=0.02", "method.momentum.points=1024"]),
    ] {
        let case = project(&format!("examples/{example}.toml"));
        let sets = changes.iter().flat_map(|change| ["--set", change]);
        let arguments: Vec<&str> =
            ["solve", &case, "--json", "--threads", "2", "--out", "out"].into_iter().chain(sets).collect();
        let bytes = |more: &[&str], key: &str| {
            phasecheck(folder.path(), &[&arguments, more].concat()).json()[key].as_f64().unwrap()
        };
        let ratio = bytes(&["--dry-run"], "planned_bytes") / bytes(&[], "peak_bytes");
        assert!((ratio - 1.0).abs() < 0.15, "{changes:?}: planned over peak is {ratio}");
    }
}
