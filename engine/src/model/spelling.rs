//! The two spellings of an airline, and so of a call sign: IATA's `UA557` and ICAO's `UAL557`.

use crate::{Airline, CallSign};

/// ICAO's code and IATA's, for the airlines that fly most in the United States.
#[rustfmt::skip]
const CODES: &[(&str, &str)] = &[
    ("AAL", "AA"), ("AAY", "G4"), ("ACA", "AC"), ("AFR", "AF"), ("AMX", "AM"), ("ANA", "NH"), ("ASA", "AS"),
    ("ASH", "YV"), ("ASQ", "EV"), ("AUA", "OS"), ("AWE", "HP"), ("AWI", "ZW"), ("BAW", "BA"), ("CFS", "EM"),
    ("COA", "CO"), ("CPA", "CX"), ("CPZ", "CP"), ("DAL", "DL"), ("DLH", "LH"), ("EDV", "9E"), ("EIN", "EI"),
    ("ENY", "MQ"), ("EZY", "U2"), ("FDX", "FX"), ("FFT", "F9"), ("GJS", "G7"), ("HAL", "HA"), ("IBE", "IB"),
    ("JAL", "JL"), ("JBU", "B6"), ("JIA", "OH"), ("JZA", "QK"), ("KAL", "KE"), ("KAP", "9K"), ("KLM", "KL"),
    ("LOF", "AX"), ("MXY", "MX"), ("NKS", "NK"), ("NWA", "NW"), ("PDT", "PT"), ("QFA", "QF"), ("QTR", "QR"),
    ("QXE", "QX"), ("RPA", "YX"), ("RYR", "FR"), ("SAS", "SK"), ("SCX", "SY"), ("SIA", "SQ"), ("SIL", "3M"),
    ("SKW", "OO"), ("SWA", "WN"), ("SWR", "LX"), ("THY", "TK"), ("TRS", "FL"), ("TWA", "TW"), ("UAE", "EK"),
    ("UAL", "UA"), ("UCA", "C5"), ("UPS", "5X"), ("USA", "US"), ("VIR", "VS"), ("VOI", "Y4"), ("VRD", "VX"),
    ("VXP", "XP"), ("WJA", "WS"),
];

fn other_code(code: &str) -> Option<&'static str> {
    match code.len() {
        2 => CODES.iter().find(|(_, iata)| *iata == code).map(|(icao, _)| *icao),
        _ => CODES.iter().find(|(icao, _)| *icao == code).map(|(_, iata)| *iata),
    }
}

impl Airline {
    pub(crate) fn other_spelling(self) -> Option<Airline> {
        other_code(self.as_str())?.parse().ok()
    }
}

impl CallSign {
    /// `UAL557` for `UA557`, and the other way round. `None` if its airline is not one whose codes are known.
    pub fn other_spelling(self) -> Option<CallSign> {
        let respelled = |length| {
            let (code, number) = self.as_str().split_at_checked(length)?;
            if !number.starts_with(|c: char| c.is_ascii_digit()) {
                return None;
            }
            format!("{}{number}", other_code(code)?).parse().ok()
        };
        respelled(2).or_else(|| respelled(3))
    }

    /// This one, and then the other if there is one.
    #[doc(hidden)] // For the other Slotbook crates, and may change with them.
    pub fn spellings(self) -> impl Iterator<Item = CallSign> {
        [self].into_iter().chain(self.other_spelling())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_leads_to_the_other() {
        for (icao, iata) in CODES {
            let [icao, iata] = [icao, iata].map(|code| format!("{code}12").parse::<CallSign>().unwrap());
            assert_eq!((icao.other_spelling(), iata.other_spelling()), (Some(iata), Some(icao)));
        }
        for text in ["N512QS", "UAX12", "UA", "A1"] {
            assert_eq!(text.parse::<CallSign>().unwrap().other_spelling(), None, "{text}");
        }
    }
}
