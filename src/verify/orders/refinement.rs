//! What the results on several meshes say about convergence.

use super::rule::Expectation;
use super::series::LevelSeries;
use crate::formats::columns::Usage;
use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub struct Refinement {
    pub resolution: String,
    /// `None` if the resolution is a spacing and not a count.
    pub dimension: Option<u8>,
    /// The resolutions as the table has them, from the coarsest to the finest.
    pub levels: Vec<f64>,
    pub spacings: Vec<f64>,
    pub columns: Vec<LevelSeries>,
    pub usage: Vec<Usage>,
    /// What sets it apart from the other studies of its file. It is empty if there are none.
    pub title: String,
}

impl Refinement {
    /// A study of columns that come from no table.
    pub fn of_spacings(spacings: Vec<f64>, columns: Vec<LevelSeries>) -> Self {
        let levels = spacings.iter().map(|h| format!("{h:.5e}").parse().unwrap_or(*h)).collect();
        Self {
            resolution: "h".to_owned(),
            dimension: None,
            levels,
            spacings,
            columns,
            usage: Vec::new(),
            title: String::new(),
        }
    }

    /// Why one of its columns does not show the expected order.
    pub fn failure(&self, series: &LevelSeries, expectation: Expectation) -> Option<String> {
        let place = |level: usize| match self.levels[level] as f32 {
            level @ 1e-6..1e9 => format!("{} = {level}", self.resolution),
            _ => format!("{} = {:e}", self.resolution, self.levels[level]),
        };
        match series.exact {
            true if self.columns.iter().all(|series| series.exact) => {
                Some("it is exact, and no other column shows an order".to_owned())
            }
            true => None,
            false => series.judge(expectation).err().map(|failure| failure.explain(place)),
        }
    }

    /// Why its columns do not show the expected order: nothing if they do.
    pub fn failures(&self, expectation: Expectation) -> Vec<String> {
        let failure = |series: &LevelSeries| Some(format!("{}: {}", series.name, self.failure(series, expectation)?));
        self.columns.iter().filter_map(failure).collect()
    }

    /// A column that may be no result at all, if the verdict hangs on such columns alone.
    pub fn doubt(&self, expectation: Expectation) -> Option<&LevelSeries> {
        let fails = |series: &&LevelSeries| self.failure(series, expectation).is_some();
        let mut others = self.columns.iter().filter(|series| !series.is_doubtful).peekable();
        (others.peek().is_some() && !others.any(|series| fails(&series))).then(|| self.columns.iter().find(fails))?
    }
}
