//! A refinement study: the columns of results on several meshes, and their verdicts.

use super::rule::Expectation;
use super::series::LevelSeries;
use crate::formats::columns::Usage;
use serde::Serialize;

/// The results of one study at each of its levels.
#[derive(Debug, Clone, Serialize)]
pub struct Refinement {
    /// The name of the quantity that is refined, such as `h` or `cells`.
    pub resolution: String,
    /// The dimension D if the resolution is a count N, which stands for the spacing N^(-1/D). It is `None` for a
    /// spacing.
    pub dimension: Option<u8>,
    /// The resolutions as the table has them, from the coarsest to the finest.
    pub levels: Vec<f64>,
    pub spacings: Vec<f64>,
    pub columns: Vec<LevelSeries>,
    /// The role that each column of the user's table was given, with the reason.
    pub usage: Vec<Usage>,
    /// The label that tells this study from the others in its file, or an empty string if there are none.
    pub title: String,
}

impl Refinement {
    /// Makes a study from spacings and columns that do not come from a user's table.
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

    /// The reason why the column `series` does not show the expected order, or `None` if it passes.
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

    /// One message for each column that does not show the expected order.
    pub fn failures(&self, expectation: Expectation) -> Vec<String> {
        let failure = |series: &LevelSeries| Some(format!("{}: {}", series.name, self.failure(series, expectation)?));
        self.columns.iter().filter_map(failure).collect()
    }

    /// The first failing column, if every failing column may be a setting or a cost and the sure results all pass.
    pub fn doubt(&self, expectation: Expectation) -> Option<&LevelSeries> {
        let fails = |series: &&LevelSeries| self.failure(series, expectation).is_some();
        let mut others = self.columns.iter().filter(|series| !series.is_doubtful).peekable();
        (others.peek().is_some() && !others.any(|series| fails(&series))).then(|| self.columns.iter().find(fails))?
    }
}
