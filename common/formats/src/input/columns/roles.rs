//! What a column can hold, and the names that it goes by.

use super::heading::Heading;
use crate::input::numbers::unit::{Kind, Unit};

/// What a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Items,
    Knapsacks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An item's id or a knapsack's name.
    Label,
    /// A weight or a capacity, in the first resource: the one column that a table must have.
    Size,
    /// An item's profit or a knapsack's cost.
    Value,
    Quantity,
    Allowed,
    Apart,
    Together,
    Required,
    Pinned,
    MaxItems,
    Labels,
}

pub const ROLES: [Role; 11] = {
    use Role::*;
    [Label, Size, Value, Quantity, Allowed, Apart, Together, Required, Pinned, MaxItems, Labels]
};

/// The rank of the first name that counts only where a table has none of the usual ones.
pub const FALLBACK: usize = 100;

const LENGTHS: &str = "length len lgth länge laenge longueur longitud largo lunghezza lengte \
                       comprimento längd lengde længde długość длина width breite largeur ancho";
const WEIGHTS: &str = "weight wt wgt mass gewicht poids peso";
const OTHER_SIZES: &str = "duration dauer durée duración runtime volume filesize größe taille";
const LOADS: &str = "capacity payload load nutzlast zuladung traglast";
/// These make a weight something else than what is carried.
const NOT_CARRIED: &str = "tare empty kerb curb unladen own gvw gvwr minimum average avg \
                           class category type id date current used";
const AMOUNTS: &str = "amount amt demand betrag montant importe";
const COUNTS: &str = "qty quantity count copies pc piece stk stück stueck stückzahl anzahl menge \
                      qté quantité cantidad aantal demand uds unidades qta quantità qtd \
                      quantidade szt ilość antal кол количество 数量";
/// These count copies as plainly as "quantity" does, in one piece or as a word.
const QUANTITIES: &str = "qtà qta quantità qtd quantidade antal aantal ilość колво колвошт \
                          количество 個数 数量 nooff instances replicas";
const ORDERED: &str = "ordered order required req reqd needed need wanted requested to cut ship";
const VALUES: &str = "profit value price priority worth revenue benefit utility margin score point \
                      gain income fee sale importance wert preis prix valeur valor precio";

impl Role {
    /// In tiers. The first tier that matches decides, and two matches in it are ambiguous. The
    /// very first name is the role's own.
    pub fn names(self, subject: Subject) -> &'static [&'static str] {
        match (subject, self) {
            (Subject::Items, Self::Label) => &[
                "id",
                "item",
                "name",
                "label",
                "sku product article job task artikel bezeichnung nom nombre",
                "title description",
            ],
            (Subject::Items, Self::Size) => &["weight", "size mass wt gewicht poids peso"],
            (Subject::Items, Self::Value) => &[
                "profit",
                "value price priority worth wert preis valeur prix valor precio",
                "revenue benefit utility",
            ],
            (Subject::Items, Self::Allowed) => &["allowed"],
            (Subject::Items, Self::Apart) => &["apart"],
            (Subject::Items, Self::Together) => &["together"],
            (Subject::Items, Self::Required) => &["required"],
            (Subject::Items, Self::Pinned) => &["pinned"],
            (Subject::Knapsacks, Self::Label) => &[
                "name",
                "id",
                "knapsack",
                "label",
                "bin container vehicle truck van node machine host",
            ],
            (Subject::Knapsacks, Self::Size) => &[
                "capacity",
                "cap payload limit maxweight maxload weightlimit weightcapacity loadcapacity \
                 kapazität capacité capacidad",
                "size weight",
            ],
            (Subject::Knapsacks, Self::Value) => &["cost", "price preis kosten prix coût precio"],
            (Subject::Knapsacks, Self::MaxItems) => &["max_items maxitems"],
            (Subject::Knapsacks, Self::Labels) => &["labels"],
            (_, Self::Quantity) => &["quantity", "qty count copies anzahl menge quantité cantidad"],
            _ => &[],
        }
    }

    /// Empty if `subject` has no such role.
    pub fn name(self, subject: Subject) -> &'static str {
        self.names(subject).first().and_then(|tier| tier.split(' ').next()).unwrap_or_default()
    }

    /// What `--column` calls it.
    pub fn field(self, subject: Subject) -> &'static str {
        if (subject, self) == (Subject::Knapsacks, Self::Quantity) {
            "supply"
        } else {
            self.name(subject)
        }
    }

    /// The option that names its column, up to the column's name.
    pub fn option(self, subject: Subject) -> String {
        match self.field(subject) {
            field @ ("id" | "weight" | "profit" | "quantity" | "name" | "capacity") => {
                format!("--{field}-column ")
            }
            field => format!("--column {field}="),
        }
    }

    pub fn is_rule(self) -> bool {
        self as usize > Self::Quantity as usize
    }
}

/// Every field that `--column` can name.
pub fn fields() -> impl Iterator<Item = &'static str> {
    let of = |subject| ROLES.into_iter().map(move |role| role.field(subject));
    of(Subject::Items).chain(of(Subject::Knapsacks)).filter(|field| !field.is_empty())
}

/// Lower is better.
pub fn rank_as_size(heading: &Heading, subject: Subject) -> Option<usize> {
    if heading.is_plainly_rate {
        return None;
    }
    // A column headed "kg" holds weights, if no other does.
    let is_mass = heading.is_unit() && heading.has_unit_of(Kind::Mass);
    let usual = heading.rank(Role::Size.names(subject)).or(is_mass.then_some(FALLBACK - 1));
    usual.or_else(|| {
        if heading.mentions(NOT_CARRIED) || heading.mentions(VALUES) || heading.mentions("cost") {
            return None;
        } else if heading.mentions("min") {
            // It is minutes beside a word for a time, and may be a minimum elsewhere.
            let is_time = heading.mentions(OTHER_SIZES) || heading.mentions("time length zeit");
            return (is_time && heading.unit == Some(Unit::MINUTE)).then_some(FALLBACK + 2);
        }
        let is_size = is_weight(heading)
            || is_length(heading)
            || heading.mentions(OTHER_SIZES)
            || heading.is_measure()
            || heading.has_unit_of(Kind::Time)
            || heading.has_unit_of(Kind::Data);
        let tiers = [
            subject == Subject::Knapsacks && is_load(heading),
            is_size && !heading.is_total(),
            is_size,
            heading.mentions(AMOUNTS) || heading.mentions("load"),
        ];
        Some(FALLBACK + tiers.iter().position(|&is_match| is_match)?)
    })
}

fn is_carried(heading: &Heading) -> bool {
    !heading.mentions(NOT_CARRIED) && !heading.mentions("min")
}

pub fn is_weight(heading: &Heading) -> bool {
    (heading.mentions(WEIGHTS) || heading.has_unit_of(Kind::Mass))
        && !heading.is_plainly_rate
        && !is_value(heading)
        && is_carried(heading)
}

pub fn is_length(heading: &Heading) -> bool {
    heading.mentions(LENGTHS) || (heading.is_measure() && heading.has_unit_of(Kind::Length))
}

pub fn is_load(heading: &Heading) -> bool {
    heading.mentions(LOADS) && is_carried(heading)
}

pub fn is_value(heading: &Heading) -> bool {
    heading.mentions(VALUES)
}

/// Whether a column counts copies, going by what it stands beside. "Pieces" beside a weight may as
/// well be the parts of one consignment, so there it takes a plainer name.
pub fn is_quantity(heading: &Heading, size: &Heading, subject: Subject) -> bool {
    let only = |words: &[&str]| heading.says_only(&words.join(" "));
    if heading.mentions("per") {
        false
    } else if is_length(size) {
        let stock = if subject == Subject::Knapsacks { "available stock on hand" } else { "" };
        let words = [COUNTS, AMOUNTS, "number no nr total off how many", ORDERED, stock];
        let is_count =
            heading.mentions(COUNTS) || heading.mentions(AMOUNTS) || heading.mentions("off many");
        let is_stock = subject == Subject::Knapsacks && heading.mentions("available stock hand");
        (is_count || is_stock) && only(&words)
    } else {
        let more = if subject == Subject::Knapsacks { "available" } else { ORDERED };
        heading.mentions("qty quantity") && only(&["qty quantity", more])
    }
}

/// Names that count copies where [`is_quantity`] finds none.
pub fn is_rarer_quantity(heading: &Heading, size: &Heading) -> bool {
    let is_worded = heading.mentions(QUANTITIES) || heading.mentions("qty quantity");
    let is_named = heading.rank(&[QUANTITIES]).is_some()
        || (is_worded && heading.says_only(&[QUANTITIES, ORDERED, "qty quantity d шт"].join(" ")))
        || (is_length(size) && heading.name() == "шт");
    is_named && !heading.mentions("per each")
}

/// As "No." and "Total no." do, which leave open whether they number the rows or count copies.
pub fn says_number(heading: &Heading) -> bool {
    const NUMBER: &str = "no nr nbr num number nº n";
    matches!(heading.text, "#" | "№")
        || (heading.mentions(NUMBER)
            && heading.says_only(&[NUMBER, ORDERED, "total d"].join(" "))
            && !heading.mentions("item product unit bin knapsack order cut ship"))
}

/// Whether it would be no surprise if a column counted copies.
pub fn may_be_quantity(heading: &Heading) -> bool {
    heading.mentions(COUNTS)
        || heading.mentions(AMOUNTS)
        || heading.rank(&[QUANTITIES, "шт"]).is_some()
        || heading.mentions("replica instance available ordered needed times many off")
        || heading.rank(&["case box boxe carton pallet palette paletten crate bag pack"]).is_some()
        || heading.rank(&["units number num n"]).is_some()
        || (heading.mentions("number no num") && heading.mentions("of"))
}

/// Whether its numbers would name things, and measure nothing.
pub fn is_reference(heading: &Heading) -> bool {
    // "NumCpu" counts something, unlike "DocNum".
    let is_count = heading.name().strip_prefix("num").is_some_and(|rest| !rest.is_empty());
    heading.text.contains('#')
        || (heading.mentions("num") && !is_count)
        || heading.mentions(
            "id no nr nbr number plz index idx pos position line row ref code zip postcode year \
             date time week phone order invoice sku ean unnamed",
        )
}
