"""The words of headers. Each is spelt as `header_key` spells it, with a dash for a space inside a phrase."""

from typing import NamedTuple


class Synonyms(NamedTuple):
    """The headers that stand for a role."""

    sure: frozenset[str]
    """These hardly ever mean anything else."""
    usual: frozenset[str]
    """These yield to a sure one."""
    vague: frozenset[str]
    """These count only as a whole header."""


def words(text: str) -> frozenset[str]:
    """Return the words and phrases of a list."""
    return frozenset(phrase.replace("-", " ") for phrase in text.split())


def _synonyms(sure: str, usual: str = "", vague: str = "") -> Synonyms:
    return Synonyms(words(sure), words(usual), words(vague))


_LOADS = (
    "trips loads moves movements pallets containers transports transfers journeys frequency "
    "fahrten transporte paletten bewegungen trajets voyages palettes deplacements viajes movimientos palets cargas "
    "traslados viaggi"
)
_DEMAND = (
    "demand annual yearly annually monthly weekly daily forecast requirement requirements eau "
    "per-year per-yr per-month per-week per-day per-shift per-annum "
    "bedarf jahresbedarf jahresmenge jahresstuckzahl monatsbedarf wochenbedarf tagesbedarf nachfrage "
    "demande besoin demanda domanda fabbisogno"
)
_AMOUNT = (
    "quantity qty volume vol run-qty run-quantity amount units pieces pcs output yield throughput usage "
    "mgvrg gamng vorgangsmenge menge anzahl stuckzahl stuck stk auftragsmenge planmenge gutmenge "
    "cantidad unidades piezas volumen quantite qte quantita"
)
_MACHINE = (
    "machine station workstation work-station work-center work-centre workcenter workcentre work-ctr wc "
    "arbpl "
    "maschine arbeitsplatz maquina poste poste-de-travail poste-de-charge puesto puesto-de-trabajo centro-de-trabajo "
    "centre-de-travail centre-de-charge estacion macchina"
)

SYNONYMS = {
    "from": _synonyms(
        "from source src origin sender pick-up pickup von quelle desde origen origine depart",
        "sending supplying",
        "start de da row-labels",
    ),
    "to": _synonyms(
        "to target destination dest dst sink receiver drop-off dropoff nach ziel senke vers hasta hacia destino "
        "arrivee destinazione",
        "receiving",
        "end a",
    ),
    "flow": _synonyms(
        f"flow flows fluss materialfluss flux flujo {_LOADS}",
        f"load count {_DEMAND} {_AMOUNT}",
        "weight value total number nombre",
    ),
    "demand": _synonyms(_DEMAND, f"flow count {_LOADS} {_AMOUNT}", "total production sales"),
    "container": _synonyms(
        "std-pack standard-pack spq pack-size pack-qty pack-quantity unit-load load-size "
        "transfer-batch transfer-lot packaging-unit snp "
        "behaltermenge behalterinhalt behalterfullmenge fullmenge packmenge verpackungseinheit vpe colisage"
    ),
    "part": _synonyms(
        "part sku article pn p-n teil teile sachnummer artikel bauteil pieza articulo materialnummer materialnr matnr",
        "parts product item job component material model workpiece produkt werkstuck erzeugnis piece produit "
        "reference ref referencia producto codigo prodotto",
    ),
    "order": _synonyms(
        "work-order workorder production-order prod-order shop-order manufacturing-order job-order wo mo case serial "
        "auftrag auftragsnummer auftragsnr fertigungsauftrag seriennummer ordre-de-fabrication orden-de-fabricacion "
        "orden-de-trabajo numero-de-serie n-de-serie aufnr wip-entity",
        "order lot batch traveler traveller trace charge los fall ordre orden lote caso cas",
        "job of production",
    ),
    "routing": _synonyms(
        "routing routings route process-plan process-flow process-route machine-sequence operation-sequence "
        "arbeitsplan arbeitsfolge maschinenfolge gamme ruta",
        "sequence path pair operations steps ablauf reihenfolge parcours secuencia recorrido",
        "process machines stations flow",
    ),
    "operation": _synonyms(
        "operation op oper opn opr step seq sequence arbeitsgang vorgang vornr avo schritt etape operacion paso "
        "secuencia",
        "stage phase folge reihenfolge fase",
        "order position pos ag activity",
    ),
    "machine": _synonyms(
        _MACHINE,
        "resource equipment asset m-c anlage betriebsmittel ressource equipement recurso equipo",
        "machines name id department dept location area cell facility process operation activity cost-center "
        "cost-centre abteilung kostenstelle atelier departamento nom nombre",
    ),
    "time": _synonyms(
        "timestamp time-stamp datetime date-time start started begin end ended finish finished complete completed "
        "completion scan scanned arrival time-in time-out zeitstempel zeitpunkt startzeit beginn ende "
        "horodatage debut fin inicio fecha-y-hora date-et-heure",
        vague="time date when zeit uhrzeit datum heure hora fecha",
    ),
    "date": _synonyms("date day datum tag jour fecha dia"),
    "x": _synonyms("x xpos xcoord easting abscisse"),
    "y": _synonyms("y ypos ycoord northing ordonnee"),
    "unit_time": _synonyms(
        "unit-time unittime time-per-unit stuckzeit",
        "cycle-time processing-time process-time handling-time taktzeit",
        "time zeit",
    ),
    "loop": _synonyms("loop schleife boucle", "zone cell group cluster agv"),
}

LOADS = words(_LOADS)
"""An amount under one of these is counted in loads, not in pieces."""

FILLERS = words(
    "no nr num number numero nummer n id code key name of de du del the per pro par por je sum total summe von "
    "year yr month week wk day shift jahr monat woche tag an annee mois semaine ano anual annuel annuelle mes semana "
    "pos position coord coordinate"
)
"""These may stand beside a synonym, and leave its meaning as it is."""

COMPANIONS = {
    "from": SYNONYMS["machine"].sure | words("department dept location"),
    "to": SYNONYMS["machine"].sure | words("department dept location"),
    "time": words("time date at on zeit datum heure hora fecha actual event"),
    "demand": words("parts"),
    "routing": words("department machine"),
}
"""Further fillers for one role, as in "From machine"."""

MEASURES = words(
    "time times min mins minutes sec secs seconds hours hrs duration setup set-up cycle run lead takt "
    "cost costs price value rate eur usd revenue weight kg mass length width height size distance dist km metres "
    "meters area m2 speed capacity utilization utilisation efficiency oee percent pct share "
    "stock inventory on-hand hand safety reorder moq minimum max maximum base scrap reject rejects rejected "
    "valid due created changed modified updated last-change release delivery revision rev version priority status "
    "operators workers crew plant year week month shift "
    "zeit rustzeit stuckzeit bearbeitungszeit taktzeit dauer kosten stuckkosten preis gewicht entfernung bestand "
    "lagerbestand ausschuss losgrosse basismenge gultig termin liefertermin werk prioritat "
    "temps duree cout prix poids taille rebut valide echeance tiempo duracion coste costo precio peso distancia "
    "tamano existencias valido"
)
"""These turn a header into something else: "Machine hours" names no machine, and "Scrap qty" is no demand."""

OTHER_THINGS = words(
    "description desc text note notes comment comments remark remarks operator employee worker technician user "
    "customer supplier planner buyer unit uom type family class category tool drawing line row "
    "fault failure cause reason defect storung ursache grund panne averia causa "
    "beschreibung bezeichnung benennung kurztext bemerkung werker mitarbeiter bediener kunde einheit "
    "designation libelle operateur client commentaire descripcion observaciones operario cliente"
)
"""A column under one of these is known not to be needed, unless its header has a synonym too."""

CONTAINERS = words(
    "container pallet load box bin tote carton crate tray rack cart trolley basket pack package bag skid cage "
    "carrier trip move klt behalter palette kiste karton ladung ladungstrager gitterbox "
    "conteneur contenant bac caisse contenedor palet caja"
)
BATCH_SIZES = words("batch-size lot-size batch-qty lot-qty losgrosse taille-de-lot tamano-de-lote")
PERIODS = words(
    "year yr annum a month mo week wk day d shift hour h period jahr monat woche tag schicht "
    "an annee mois semaine jour ano mes semana dia"
)
LEAVING = words("out output good yield completed produced confirmed gutmenge")
"""A quantity under one of these is what leaves a step, not what arrives at it."""

MONTHS = words(
    "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august september "
    "october november december januar februar marz mrz mai juni juli okt oktober dez dezember janv fevr avr juin juil "
    "aout ene abr ago dic"
)
WITHDRAWN = words(
    "obsolete inactive deleted delete deletion cancelled canceled discontinued superseded expired void "
    "loschkennzeichen loschvormerkung geloscht inaktiv storniert veraltet annule supprime inactif obsoleto anulado"
)
"""As a value or as the header of a flag, these mark rows that no longer count."""
VERSIONS = words(
    "revision rev version alternate alternative alt variant active current primary plangruppenzahler variante aktiv"
)
"""A part may have rows for several of these, of which only one counts."""

UNITS = PERIODS | CONTAINERS | LOADS
UNITS |= words("pcs pc pieces piece units unit ea each parts stk stuck uds unidades per pro par por je in")
UNITS |= words("min minutes s sec hours hrs m mm cm ft km kg g t eur usd text no nr")

_PHRASES = MEASURES.union(
    FILLERS, CONTAINERS, OTHER_THINGS, *(group for groups in SYNONYMS.values() for group in groups)
)
KNOWN_WORDS = frozenset(word for phrase in _PHRASES for word in phrase.split())
