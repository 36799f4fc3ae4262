//! The quick tier of every reproduction: its claims, its golden, its paper-tier record, and the report made of them.

use phasecheck::internals::document::{self, Entry};
use phasecheck::internals::{Archive, Progress, Record, SpecPlan, Tier, Verdict, catalogue, claims, execute, tables};
use std::collections::HashMap;
use std::path::Path;
use std::sync::{LazyLock, OnceLock};

include!(concat!(env!("OUT_DIR"), "/reproductions.rs"));

/// Each experiment runs once, whichever test asks first.
static QUICK: LazyLock<HashMap<String, OnceLock<Record>>> = LazyLock::new(|| {
    catalogue::select(&[]).unwrap().into_iter().map(|experiment| (experiment.name, OnceLock::new())).collect()
});

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

fn stored(name: &str) -> Option<Record> {
    Archive::EMPTY.record(Some(Path::new(PROJECT)), name).unwrap()
}

fn entry(name: &str) -> Entry {
    let experiment = catalogue::select(&[name.to_owned()]).unwrap().remove(0);
    let run =
        || execute(&experiment, &SpecPlan::new(&experiment, Tier::Quick).unwrap(), None, &Progress::hidden()).unwrap();
    Entry::new(&experiment, QUICK[name].get_or_init(run).clone(), stored(name)).unwrap()
}

fn check(name: &str) {
    let entry = entry(name);
    for tier in [&entry.quick, entry.shown()] {
        let failed =
            tier.spec.claims.iter().zip(&tier.judgements).filter(|(_, judgement)| judgement.verdict == Verdict::Failed);
        let failures: String = failed.map(|(claim, judgement)| claims::text(claim, judgement)).collect();
        assert!(failures.is_empty(), "{name}, {} tier:\n{failures}", tier.record.tier.name());
    }
    assert!(
        entry.quick.judgements.iter().any(|judgement| judgement.verdict != Verdict::NotRun),
        "{name} checks nothing"
    );
    insta::with_settings!({ snapshot_path => "../golden/quick", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name.replace('/', "__"), tables::golden(&entry.quick.record.tables));
    });
    if let (Err(reason), Some(_)) = (&entry.paper, stored(name)) {
        panic!("the paper tier of {name} {reason}; renew it with `phasecheck run {name} --tier paper --out .`");
    }
}

#[test]
fn the_report_agrees_with_the_records() {
    let entries: Vec<Entry> =
        catalogue::select(&[]).unwrap().iter().map(|experiment| entry(&experiment.name)).collect();
    let bench = phasecheck::internals::Bench::stored(&Archive::EMPTY, Some(Path::new(PROJECT))).unwrap();
    assert!(!bench.as_ref().is_some_and(|bench| bench.is_stale()), "renew the record with `phasecheck bench --out .`");
    let fresh = document::render(&catalogue::papers().unwrap(), &entries, bench.as_ref());
    let stored = std::fs::read_to_string(Path::new(PROJECT).join("REPORT.md")).unwrap();
    let advice = "REPORT.md is out of date; renew it with `phasecheck report --out .`";
    fresh.lines().zip(stored.lines()).for_each(|(fresh, stored)| assert_eq!(fresh, stored, "{advice}"));
    assert_eq!(fresh.lines().count(), stored.lines().count(), "{advice}");
}
