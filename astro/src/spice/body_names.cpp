// Ids are those of NAIF's Integer ID Codes Required Reading.
#include "spice/body_names.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::spice {
namespace {

constexpr int first_dsn_id = 399'000;

struct BuiltInBody {
  int id;
  const char* name;
};

// clang-format off
// Satellites and comets: the first id, and the names of it and of those that follow.
constexpr BuiltInBody built_in_runs[] = {
    {501,
     "IO,EUROPA,GANYMEDE,CALLISTO,AMALTHEA,HIMALIA,ELARA,PASIPHAE,SINOPE,LYSITHEA,CARME,"
     "ANANKE,LEDA,THEBE,ADRASTEA,METIS,CALLIRRHOE,THEMISTO,MEGACLITE,TAYGETE,CHALDENE,"
     "HARPALYKE,KALYKE,IOCASTE,ERINOME,ISONOE,PRAXIDIKE,AUTONOE,THYONE,HERMIPPE,AITNE,"
     "EURYDOME,EUANTHE,EUPORIE,ORTHOSIE,SPONDE,KALE,PASITHEE,HEGEMONE,MNEME,AOEDE,THELXINOE,"
     "ARCHE,KALLICHORE,HELIKE,CARPO,EUKELADE,CYLLENE,KORE,HERSE"},
    {601,
     "MIMAS,ENCELADUS,TETHYS,DIONE,RHEA,TITAN,HYPERION,IAPETUS,PHOEBE,JANUS,EPIMETHEUS,HELENE,"
     "TELESTO,CALYPSO,ATLAS,PROMETHEUS,PANDORA,PAN,YMIR,PAALIAQ,TARVOS,IJIRAQ,SUTTUNGR,KIVIUQ,"
     "MUNDILFARI,ALBIORIX,SKATHI,ERRIAPUS,SIARNAQ,THRYMR,NARVI,METHONE,PALLENE,POLYDEUCES,"
     "DAPHNIS,AEGIR,BEBHIONN,BERGELMIR,BESTLA,FARBAUTI,FENRIR,FORNJOT,HATI,HYRROKKIN,KARI,"
     "LOGE,SKOLL,SURTUR,ANTHE,JARNSAXA,GREIP,TARQEQ,AEGAEON"},
    {701,
     "ARIEL,UMBRIEL,TITANIA,OBERON,MIRANDA,CORDELIA,OPHELIA,BIANCA,CRESSIDA,DESDEMONA,JULIET,"
     "PORTIA,ROSALIND,BELINDA,PUCK,CALIBAN,SYCORAX,PROSPERO,SETEBOS,STEPHANO,TRINCULO,"
     "FRANCISCO,MARGARET,FERDINAND,PERDITA,MAB,CUPID"},
    {801,
     "TRITON,NEREID,NAIAD,THALASSA,DESPINA,GALATEA,LARISSA,PROTEUS,HALIMEDE,PSAMATHE,SAO,"
     "LAOMEDEIA,NESO"},
    {901,
     "CHARON,NIX,HYDRA,KERBEROS,STYX"},
    {1000001,
     "AREND,AREND-RIGAUX,ASHBROOK-JACKSON,BOETHIN,BORRELLY,BOWELL-SKIFF,BRADFIELD,BROOKS 2,"
     "BRORSEN-METCALF,BUS,CHERNYKH,CHURYUMOV-GERASIMENKO,CIFFREO,CLARK,COMAS SOLA,CROMMELIN,"
     "D'ARREST,DANIEL,DE VICO-SWIFT,DENNING-FUJIKAWA,DU TOIT 1,DU TOIT-HARTLEY,"
     "DUTOIT-NEUJMIN-DELPORTE,DUBIAGO,ENCKE,FAYE,FINLAY,FORBES,GEHRELS 1,GEHRELS 2,GEHRELS 3,"
     "GIACOBINI-ZINNER,GICLAS,GRIGG-SKJELLERUP,GUNN,HALLEY,HANEDA-CAMPOS,HARRINGTON,"
     "HARRINGTON-ABELL,HARTLEY 1,HARTLEY 2,HARTLEY-IRAS,HERSCHEL-RIGOLLET,HOLMES,"
     "HONDA-MRKOS-PAJDUSAKOVA,HOWELL,IRAS,JACKSON-NEUJMIN,JOHNSON,KEARNS-KWEE,KLEMOLA,"
     "KOHOUTEK,KOJIMA,KOPFF,KOWAL 1,KOWAL 2,KOWAL-MRKOS,KOWAL-VAVROVA,LONGMORE,LOVAS 1,"
     "MACHHOLZ,MAURY,NEUJMIN 1,NEUJMIN 2,NEUJMIN 3,OLBERS,PETERS-HARTLEY,PONS-BROOKS,"
     "PONS-WINNECKE,REINMUTH 1,REINMUTH 2,RUSSELL 1,RUSSELL 2,RUSSELL 3,RUSSELL 4,SANGUIN,"
     "SCHAUMASSE,SCHUSTER,SCHWASSMANN-WACHMANN 1,SCHWASSMANN-WACHMANN 2,"
     "SCHWASSMANN-WACHMANN 3,SHAJN-SCHALDACH,SHOEMAKER 1,SHOEMAKER 2,SHOEMAKER 3,"
     "SINGER-BREWSTER,SLAUGHTER-BURNHAM,SMIRNOVA-CHERNYKH,STEPHAN-OTERMA,SWIFT-GEHRELS,"
     "TAKAMIZAWA,TAYLOR,TEMPEL 1,TEMPEL 2,TEMPEL-TUTTLE,TRITTON,TSUCHINSHAN 1,TSUCHINSHAN 2,"
     "TUTTLE,TUTTLE-GIACOBINI-KRESAK,VAISALA 1,VAN BIESBROECK,VAN HOUTEN,"
     "WEST-KOHOUTEK-IKEMURA,WHIPPLE,WILD 1,WILD 2,WILD 3,WIRTANEN,WOLF,WOLF-HARRINGTON,"
     "LOVAS 2,URATA-NIIJIMA,WISEMAN-SKIFF,HELIN,MUELLER,SHOEMAKER-HOLT 1,HELIN-ROMAN-CROCKETT,"
     "HARTLEY 3,PARKER-HARTLEY,HELIN-ROMAN-ALU 1,WILD 4,MUELLER 2,MUELLER 3,SHOEMAKER-LEVY 1,"
     "SHOEMAKER-LEVY 2,HOLT-OLMSTEAD,METCALF-BREWINGTON,LEVY,SHOEMAKER-LEVY 9,HYAKUTAKE,"
     "HALE-BOPP"}};

// A body's last name here is the one that it is shown by.
constexpr BuiltInBody built_in_bodies[] = {
    {0, "SSB"}, {0, "SOLAR_SYSTEM_BARYCENTER"}, {0, "SOLAR SYSTEM BARYCENTER"}, {10, "SUN"},
    {3, "EMB"}, {3, "EARTH MOON BARYCENTER"}, {3, "EARTH-MOON BARYCENTER"},
    {301, "MOON"}, {401, "PHOBOS"}, {402, "DEIMOS"},

    {-226, "ROSETTA"}, {-226800, "PHILAE"}, {-41, "MEX"}, {-41, "MARS EXPRESS"}, {-248, "VEX"},
    {-248, "VENUS EXPRESS"}, {-74, "MRO"}, {-74, "MARS RECON ORBITER"}, {-236, "MESSENGER"},
    {-98, "NEW_HORIZONS"}, {-98, "NEW HORIZONS"}, {-93, "NEAR"}, {-203, "DAWN"}, {-64, "ORX"},
    {-64, "OSIRIS-REX"}, {-130, "MUSES-C"}, {-130, "HAYABUSA"}, {-37, "HYB2"}, {-37, "HAYABUSA 2"},
    {-37, "HAYABUSA2"}, {-29, "SDU"}, {-29, "NEXT"}, {-29, "STARDUST"},
    {-140, "EPOXI"}, {-140, "DEEP IMPACT FLYBY SPACECRAFT"},
    {-70, "DEEP IMPACT IMPACTOR SPACECRAFT"}, {-30, "DS-1"}, {-30, "DEEP SPACE 1"},
    {-78, "GIOTTO"}, {-66, "VEGA 1"}, {-67, "VEGA 2"}, {-49, "LUCY"}, {-135, "DART"},
    {-210, "LICIACUBE"}, {-91, "HERA"}, {-255, "PSYC"}, {-239, "MMX"}, {-28, "JUICE"},
    {-61, "JUNO"}, {-82, "CAS"}, {-82, "CASSINI"}, {-77, "GLL"}, {-77, "GALILEO ORBITER"},
    {-31, "VOYAGER 1"}, {-32, "VOYAGER 2"}, {-85, "LRO"}, {-202, "MAVEN"}, {-94, "MGS"},
    {-121, "MPO"}, {-143, "TGO"}, {-144, "SOLO"}, {-144, "SOLAR ORBITER"}, {-21, "SOHO"},
    {-234, "STEREO AHEAD"}, {-235, "STEREO BEHIND"}, {-48, "HST"}, {-170, "JWST"},
    {-159, "EUROPA CLIPPER"},

    {1000012, "67P"}, {1000012, "67P/C-G"}, {1000012, "67P/CHURYUMOV-GERASIMENKO"},
    {1000012, "67P/CHURYUMOV-GERASIMENKO (1969 R1)"},
    {1000012, "67P/CHURYUMOV-GERASIMENKO 1 (1969 R1)"}, {1000093, "TEMPEL_1"},
    {1003228, "C/2013 A1"}, {1003228, "SIDING SPRING"},

    {2000001, "CERES"}, {2000002, "PALLAS"}, {2000004, "VESTA"}, {2000016, "PSYCHE"},
    {2000021, "21 LUTETIA"}, {2000021, "LUTETIA"}, {2000052, "52_EUROPA"}, {2000052, "52 EUROPA"},
    {2000216, "KLEOPATRA"}, {2000253, "MATHILDE"}, {2000433, "EROS"}, {2000511, "DAVIDA"},
    {2002867, "2867 STEINS"}, {2002867, "STEINS"}, {2004015, "WILSON-HARRINGTON"},
    {2004179, "TOUTATIS"}, {2009969, "BRAILLE"}, {2025143, "ITOKAWA"}, {2101955, "BENNU"},
    {2162173, "RYUGU"}, {2431010, "IDA"}, {2431011, "DACTYL"}, {2486958, "ARROKOTH"},
    {9511010, "GASPRA"}, {20011351, "LEUCUS"}, {20015094, "POLYMELE"}, {20021900, "ORUS"},
    {20052246, "DONALDJOHANSON"}, {20000617, "PATROCLUS_BARYCENTER"},
    {20000617, "PATROCLUS BARYCENTER"}, {920000617, "PATROCLUS"}, {120000617, "MENOETIUS"},
    {20003548, "EURYBATES_BARYCENTER"}, {20003548, "EURYBATES BARYCENTER"},
    {920003548, "EURYBATES"}, {120003548, "QUETA"}, {20065803, "DIDYMOS_BARYCENTER"},
    {20065803, "DIDYMOS BARYCENTER"}, {920065803, "DIDYMOS"}, {120065803, "DIMORPHOS"},

    {398990, "NNO"}, {398990, "NEW NORCIA"}, {398990, "NEW_NORCIA"}, {399500, "KIRUNA1"},
    {399513, "KIRUNA2"}, {399508, "CEB"}, {399508, "CEBREROS"}, {399512, "MLG"},
    {399512, "MALARGUE"}, {399501, "KOUROU"}, {399502, "MASPALOMAS"}, {399503, "PERTH"},
    {399504, "REDU"}};
// clang-format on

}  // namespace

BodyNames::BodyNames(const Pool& pool) {
  for (const auto& [id, name] : built_in_bodies) names_.emplace_back(name, id);
  for (const BuiltInBody& run : built_in_runs) {
    int id = run.id;
    for (std::string_view rest = run.name; !rest.empty();) {
      const std::string_view name = rest.substr(0, rest.find(','));
      names_.emplace_back(name, id++);
      rest.remove_prefix(std::min(name.size() + 1, rest.size()));
    }
  }
  int system = 0;
  for (const std::string planet :
       {"MERCURY", "VENUS", "EARTH", "MARS", "JUPITER", "SATURN", "URANUS", "NEPTUNE", "PLUTO"}) {
    names_.emplace_back(planet + "_BARYCENTER", ++system);
    names_.emplace_back(planet + " BARYCENTER", system);
    names_.emplace_back(planet, 100 * system + 99);
  }
  for (int dish = 1; dish < 100; ++dish) {
    names_.emplace_back(fmt::format("DSS-{:02}", dish), first_dsn_id + dish);
  }
  const std::span<const std::string> names = pool.texts("NAIF_BODY_NAME");
  const std::span<const double> ids = pool.numbers("NAIF_BODY_CODE");
  if (names.size() != ids.size()) {
    throw InputError(fmt::format("the kernels give {} NAIF_BODY_NAME and {} NAIF_BODY_CODE",
                                 names.size(), ids.size()));
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (const auto id = as_id(ids[i])) names_.emplace_back(canonical_name(names[i]), *id);
  }
  std::reverse(names_.begin(), names_.end());
}

std::optional<int> BodyNames::find(std::string_view name) const {
  const std::string canonical = canonical_name(name);
  for (const auto& [known, id] : names_) {
    if (known == canonical) return id;
  }
  return as_id(name);
}

int BodyNames::id_of(std::string_view name) const {
  if (const auto id = find(name)) return *id;
  std::vector<std::string_view> known;
  known.reserve(names_.size());
  for (const auto& entry : names_) known.emplace_back(entry.first);
  const auto near = internal::nearest_word(canonical_name(name), known);
  throw InputError(fmt::format("no body is named {}; {}", internal::quoted_excerpt(name),
                               near ? fmt::format("did you mean {}?", *near)
                                    : "give its NAIF id, or load the kernel that names it"));
}

std::string BodyNames::name_of(int id) const {
  for (const auto& [name, its_id] : names_) {
    if (its_id == id && find(name) == id) return name;
  }
  return {};
}

std::string BodyNames::label(int id) const {
  const std::string name = name_of(id);
  return name.empty() ? fmt::format("body {}", id) : fmt::format("{} ({})", name, id);
}

}  // namespace cometnav::spice
