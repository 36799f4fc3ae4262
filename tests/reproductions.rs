//! The quick tier of every reproduction: its claims, its golden, its paper-tier record, and the report made of them.

use phasecheck::internals::{Archive, Progress, Record, SpecPlan, Tier, Verdict, catalogue, claims, execute, golden};
use phasecheck::internals::{Bench, Entry, html, pages};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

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

/// Lets insta compare a golden as `run` does: number by number, within the spec's tolerances.
#[derive(Clone)]
struct WithinTolerance(Arc<Entry>);

impl insta::Comparator for WithinTolerance {
    fn matches(&self, stored: &insta::Snapshot, _: &insta::Snapshot) -> bool {
        let verdict = golden::compare(&self.0.quick, self.0.name(), &stored.as_text().unwrap().to_string()).unwrap();
        verdict.failure().inspect(|faults| println!("{faults}"));
        matches!(verdict, golden::GoldenVerdict::Held)
    }

    fn dyn_clone(&self) -> Box<dyn insta::Comparator> {
        Box::new(self.clone())
    }
}

fn check(name: &str) {
    let entry = Arc::new(entry(name));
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
    let comparator = Box::new(WithinTolerance(entry.clone()));
    insta::with_settings!({ comparator => comparator, snapshot_path => "../golden/quick", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name.replace('/', "__"), golden::text(&entry.quick.record.tables));
    });
    if let (Err(reason), Some(_)) = (&entry.paper, stored(name)) {
        panic!("the paper tier of {name} {reason}; renew it with `phasecheck run {name} --tier paper --out .`");
    }
}

/// The pages that are committed, and those that only the HTML has.
fn report() -> (Vec<pages::Page>, [pages::Page; 2]) {
    let papers = catalogue::papers().unwrap();
    let entries: Vec<Entry> = papers.iter().flat_map(|paper| &paper.experiments).map(|e| entry(&e.name)).collect();
    let bench = Bench::stored(&Archive::EMPTY, Some(Path::new(PROJECT))).unwrap();
    assert!(!bench.as_ref().is_some_and(|bench| bench.is_stale()), "renew the record with `phasecheck bench --out .`");
    (pages::pages(&papers, &entries, bench.as_ref()), pages::collections(&papers, &entries))
}

#[test]
fn the_report_agrees_with_the_records() {
    let pages = report().0;
    assert!(pages[0].text.lines().count() <= 250);
    for page in pages {
        let stored = std::fs::read_to_string(Path::new(PROJECT).join(&page.path)).unwrap();
        let advice = format!("{} is out of date; renew it with `phasecheck report --out .`", page.path);
        page.text.lines().zip(stored.lines()).for_each(|(fresh, stored)| assert_eq!(fresh, stored, "{advice}"));
        assert_eq!(page.text.lines().count(), stored.lines().count(), "{advice}");
    }
}

/// The HTML has the links and anchors of the Markdown.
#[test]
fn the_reports_links_and_anchors_lead_somewhere() {
    let (pages, collections) = report();
    let site = html::site(&pages.iter().chain(&collections).collect::<Vec<_>>());
    let site: HashMap<_, _> =
        site.iter().map(|(path, bytes)| (&path["report/".len()..], String::from_utf8_lossy(bytes))).collect();
    for (page, text) in site.iter().filter(|(path, _)| path.ends_with(".html")) {
        let links = [" href=\"", " src=\""].into_iter().flat_map(|key| text.split(key).skip(1));
        for link in links.map(|rest| rest.split('"').next().unwrap()) {
            let leads = match (link.strip_prefix("../"), link.split_once('#')) {
                // The packaged crate has no figures.
                (Some(figure), _) => {
                    Path::new(PROJECT).join(figure).is_file() || !Path::new(PROJECT).join("figures").exists()
                }
                (None, Some((file, anchor))) => site
                    .get(if file.is_empty() { *page } else { file })
                    .is_some_and(|text| text.contains(&format!("id=\"{anchor}\""))),
                (None, None) => site.contains_key(link),
            };
            assert!(leads, "{page}: {link}");
        }
    }
}

#[test]
fn each_disagreement_is_a_finding_and_each_record_is_of_a_clean_commit() {
    let papers = catalogue::papers().unwrap();
    for paper in &papers {
        let specs: Vec<_> = paper.experiments.iter().map(|experiment| experiment.spec(Tier::Paper).unwrap()).collect();
        let claims = specs.iter().flat_map(|spec| &spec.claims).filter(|claim| !claim.is_ours());
        let named: BTreeSet<_> = claims.filter_map(|claim| Some(claim.differs.as_ref()?.finding.as_ref())).collect();
        assert_eq!(named, paper.findings.iter().map(|finding| Some(&finding.name)).collect(), "{}", paper.name);
        for record in paper.experiments.iter().filter_map(|experiment| stored(&experiment.name)) {
            let mut origins = record.kept.values().chain([&record.provenance]);
            assert!(origins.all(|origin| !origin.commit.contains("with changes")), "{}", record.name);
        }
    }
}
