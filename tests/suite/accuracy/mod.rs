//! References that state their error truly, `converge`, and checks against closed forms that share nothing with either.

mod absolute;
mod automatic;
mod closed_forms;
mod closures;
mod converge;
mod limits;
mod measures;
mod references;
