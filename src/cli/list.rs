//! `phasecheck list`

use super::output::{Checks, print};
use crate::error::Result;
use crate::project::catalogue::Project;
use crate::project::spec::plan::SpecPlan;
use crate::project::spec::tier::Tier;
use crate::report::numbers::duration;
use crate::report::text_table::TextTable;

pub fn list(project: &Project, json: bool) -> Result<Checks> {
    let (mut grid, mut entries) = (TextTable::new(["name", "quick", "paper", "source"]), Vec::new());
    for paper in &project.papers {
        for experiment in &paper.experiments {
            let quick = SpecPlan::new(experiment, Tier::Quick)?;
            let paper_seconds = match project.record(None, &experiment.name)? {
                Some(record) => {
                    record.provenance.seconds + record.earlier().iter().map(|(run, _)| run.seconds).sum::<f64>()
                }
                None => SpecPlan::new(experiment, Tier::Paper)?.seconds(),
            };
            grid.rows.push(vec![
                experiment.name.clone(),
                duration(quick.seconds()),
                duration(paper_seconds),
                quick.spec.source.clone(),
            ]);
            entries.push(serde_json::json!({
                "name": experiment.name,
                "title": quick.spec.title,
                "paper": paper.citation,
                "source": quick.spec.source,
                "quick_seconds": quick.seconds(),
                "paper_seconds": paper_seconds,
            }));
        }
    }
    if json {
        print(&format!("{:#}", serde_json::json!(entries)));
    } else {
        let citations: String =
            project.papers.iter().map(|paper| format!("{}: {}\n", paper.name, paper.citation)).collect();
        print(&format!(
            "{}\nCosts add up all runs: estimated for the quick tier, recorded for the paper tier.\n\n{citations}",
            grid.text()
        ));
    }
    Ok(Checks::Held)
}
