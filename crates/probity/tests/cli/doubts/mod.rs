//! Where probity is not sure what a log means, it does not pass it.

mod events;
mod forms;
mod slips;
mod stories;
