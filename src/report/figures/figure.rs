//! Lettered panels of curves and maps as one SVG image.

use super::curves::Curves;
use super::frame::PANEL;
use super::heat_map::HeatMap;
use super::pens::Pens;
use super::svg::{Anchor, Svg};
use super::symbols::typeset;
use crate::project::spec::picture::{Look, Plot};
use std::collections::HashSet;

pub fn svg(plots: &[Plot], columns: Option<usize>, look: &Look) -> String {
    let columns =
        columns.unwrap_or(if plots.len() == 3 || plots.len() > 4 { 3 } else { 2 }).clamp(1, plots.len().max(1));
    let (mut figure, pens, width) = (Svg::default(), Pens::new(plots, look), PANEL * columns as f64);
    // Panels that stand side by side and whose curves are all in one of them need only its legend.
    let labels = |plot: &Plot| plot.curves().iter().map(|curve| typeset(&curve.label, look)).collect::<HashSet<_>>();
    let fullest =
        plots.iter().find(|full| columns > 1 && plots.iter().all(|plot| labels(plot).is_subset(&labels(full))));
    let mut top = 0.0;
    for (index, plot) in plots.iter().enumerate() {
        let curves = Curves::of(plot).map(|curves| (curves.draw(plots, &pens, look), typeset(&plot.title, look)));
        let (mut panel, title) = curves.or_else(|| Some(HeatMap::of(plot)?.draw(plots, look))).unwrap_or_default();
        let letter = if plots.len() > 1 { format!("({}) ", letters(index)) } else { String::new() };
        panel.text([36.0, 20.0], Anchor::Start, PANEL - 40.0, &(letter + &title));
        if fullest.is_none() {
            panel.place([24.0, panel.height], &pens.legend(plot.curves(), PANEL - 24.0));
        }
        if index % columns == 0 {
            top = figure.height;
        }
        figure.place([PANEL * (index % columns) as f64, top], &panel);
    }
    if let Some(fullest) = fullest {
        figure.place([24.0, figure.height], &pens.legend(fullest.curves(), width - 24.0));
    }
    figure.image(width)
}

/// The letters of a panel: a to z, and then aa, ab and so on.
fn letters(index: usize) -> String {
    let before = (index / 26).checked_sub(1).map(letters).unwrap_or_default();
    format!("{before}{}", char::from(b'a' + (index % 26) as u8))
}

#[cfg(test)]
#[test]
fn a_label_has_one_colour_throughout_a_figure_and_no_other_label_has_it() {
    use crate::project::spec::picture::{Content, Curve, Style};
    let panel = |labels: [&str; 2]| {
        let curves = labels.map(|label| Curve { label: label.to_owned(), style: Style::Line, points: Vec::new() });
        let content = Content::Curves { curves: curves.into(), log: [false; 2], slopes: Vec::new() };
        Plot { title: String::new(), labels: Default::default(), content }
    };
    let image = svg(&[panel(["8", "16"]), panel(["16", "32"])], None, &Look::default());
    let lines = image.lines().filter(|line| line.contains("dasharray") && line.contains("d=\"M"));
    let colours: Vec<&str> = lines.filter_map(|line| line.split("stroke=").nth(1)?.split(' ').next()).collect();
    let [first, second, again, third] = colours[..] else { panic!("{colours:?}") };
    assert!(second == again && first != second && third != first && third != second);
    assert!(image.contains(">(a)<") && image.contains(">(b)<"));
}
