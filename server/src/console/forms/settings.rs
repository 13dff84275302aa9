//! A program's settings. Only those that the operator has touched are sent, so a colleague's change meanwhile stays.

use serde::Deserialize;
use slotbook_engine::Refusal;
use slotbook_proto::wire;

use super::cells::{number, optional};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct SettingsForm {
    /// As the form opened.
    before: SettingsFields,
    typed: SettingsFields,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct SettingsFields {
    trading: bool,
    adaptive: bool,
    priced: bool,
    compress_every: String,
    clear_every: String,
}

pub(super) struct Touched {
    pub settings: Option<wire::Settings>,
    pub rounds: Option<wire::RoundSettings>,
    pub in_words: Vec<String>,
}

fn if_new<T: PartialEq>(before: T, typed: T) -> Option<T> {
    (before != typed).then_some(typed)
}

impl SettingsForm {
    pub(super) fn read(&self) -> Result<Touched, Refusal> {
        let SettingsForm { before, typed } = self;
        let minutes = |label, text| optional(label, text, number).map(Option::unwrap_or_default);
        let timer = |label, before, typed| Ok::<_, Refusal>(if_new(minutes(label, before)?, minutes(label, typed)?));
        let settings = wire::Settings {
            trading: if_new(before.trading, typed.trading),
            adaptive: if_new(before.adaptive, typed.adaptive),
            compress_every: timer("Compress every", &before.compress_every, &typed.compress_every)?,
            clear_every: timer("Clear every", &before.clear_every, &typed.clear_every)?,
            ..Default::default()
        };
        let priced = if_new(before.priced, typed.priced);

        let switch = |name, is_on| format!("{name} {}", if is_on { "on" } else { "off" });
        let every = |name, minutes| match minutes {
            0 => format!("no timer for {name}"),
            _ => format!("{name} every {minutes} min"),
        };
        let in_words = [
            settings.trading.map(|is_on| switch("trading", is_on)),
            priced.map(|is_on| switch("prices", is_on)),
            settings.adaptive.map(|is_on| switch("adaptive compression", is_on)),
            settings.compress_every.map(|minutes| every("Compression", minutes)),
            settings.clear_every.map(|minutes| every("a round", minutes)),
        ];
        Ok(Touched {
            settings: Some(settings),
            rounds: Some(wire::RoundSettings { priced, ..Default::default() }),
            in_words: in_words.into_iter().flatten().collect(),
        })
    }
}
