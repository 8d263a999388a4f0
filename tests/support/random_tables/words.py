"""What planners call things. Each entry holds English, German, French and Spanish words, with | between choices."""

LANGUAGES = ["en", "de", "fr", "es"]

WORDS = {
    "part": (
        "Part|Part No|Part Number|Part #|Item|Item code|Product|Material|SKU|Component|Article|P/N|PartID",
        "Teil|Artikel|Artikelnummer|Teile-Nr.|Material", "Pièce|Article|Référence|Produit", "Pieza|Producto|Artículo",
    ),
    "demand": (
        "Demand|Annual demand|Qty|Quantity|Volume|Weekly volume|Demand (pcs/yr)|Units per month|Forecast|Annual Qty",
        "Bedarf|Menge|Jahresbedarf|Stückzahl", "Demande|Quantité|Demande annuelle|Qté", "Demanda|Cantidad",
    ),
    "quantity": ("Qty|Quantity|Order Qty|Quantity (pcs)", "Menge|Auftragsmenge", "Quantité|Qté", "Cantidad"),
    "arriving": ("Qty|Quantity|Qty in|Input quantity", "Menge", "Quantité", "Cantidad"),
    "pieces": (
        "Units per container|Pcs/pallet|Qty per bin|Pack size|Parts per tote|Container capacity|Qty (per pallet)"
        "|Pieces per box|Unit load size",
        "Stück pro Behälter|Stück/Palette", "Pièces par bac|Qté par palette", "Piezas por contenedor|Unidades por caja",
    ),
    "routing": (
        "Routing|Route|Sequence|Process route|Machine sequence|Operation sequence|Process flow|Path",
        "Arbeitsplan|Maschinenfolge|Arbeitsfolge", "Gamme|Séquence", "Ruta|Secuencia",
    ),
    "step": (
        "Op|Op No|Operation|Step|Seq|Sequence|Oper. No.|Op Seq|Step #|Operation number",
        "Vorgang|AVO|Arbeitsgang|Schritt", "Opération|Phase|Étape|N° op", "Operación|Paso|Secuencia",
    ),
    "step column": ("Op {}|Step {}|Operation {}|Op{}|Station {}", "Schritt {}|AG {}", "Étape {}|Op {}", "Paso {}"),
    "minutes column": ("{step} (min)|Time {n}|Min {n}|{step} time", "Zeit {n}", "Temps {n}", "Tiempo {n}"),
    "machine": (
        "Machine|Work Center|Work centre|Workstation|Resource|Machine ID|Station|Equipment|WC|Machine No|WorkCtr",
        "Maschine|Arbeitsplatz|Anlage", "Machine|Poste de charge|Poste", "Máquina|Centro de trabajo|Puesto",
    ),
    "ends": (
        "From;To|Source;Destination|Origin;Destination|From machine;To machine|From WC;To WC|Source;Target"
        "|Pick-up;Drop-off|From station;To station",
        "Von;Nach|Quelle;Senke|Quelle;Ziel", "De;Vers|Origine;Destination|Départ;Arrivée", "Origen;Destino|Desde;Hasta",
    ),
    "flow": (
        "Flow|Trips|Trips per day|Loads|Pallets/week|Moves|Qty|Volume|Loads per shift|Frequency",
        "Fahrten|Menge|Transporte pro Tag", "Flux|Trajets|Palettes par jour", "Flujo|Viajes|Cargas",
    ),
    "corner": ("|From/To|From \\ To|From|Machine", "|Von/Nach", "|De/Vers", "|De/A|Origen/Destino"),
    "order": (
        "Work Order|Order|WO|Order No|Production order|Job|Shop order",
        "Auftrag|Fertigungsauftrag", "OF|Ordre de fabrication", "Orden|Orden de trabajo",
    ),
    "case": (
        "Case|Case ID|Serial No|Lot|Job|Order|Traveler|Work order",
        "Auftrag|Seriennummer|Los", "OF|N° de série|Lot", "Orden|Lote|Número de serie",
    ),
    "stamp": (
        "Timestamp|Time|Start|Start time|Scanned at|Date/Time|Completed",
        "Zeitstempel|Beginn", "Horodatage|Début", "Fecha y hora|Inicio",
    ),
    "end": ("End|End time|Finish", "Ende", "Fin", "Fin"),
    "axes": ("x;y|X;Y|X (m);Y (m)|Pos X;Pos Y|x_coord;y_coord", "x;y|X [m];Y [m]", "x;y|X (m);Y (m)", "x;y|X;Y"),
    "total": ("Total|TOTAL|Grand Total|Sum", "Summe|Gesamt", "Total|Total général", "Total"),
    "demand unit": ("pcs/week|[pcs]|(units/yr)", "Stk/Jahr|[Stk]", "pièces/an", "uds/mes"),
    "flow unit": ("(pallets)|per day|[loads]", "pro Tag", "par jour", "por día"),
    "title": (
        "Plant 2 - export of 14 March 2025|Acme Gears Ltd|Layout study, hall B|Report PP-114",
        "Werk 2, Stand März 2025", "Usine de Lyon, atelier B", "Planta Norte, nave 2",
    ),
    "footnote": (
        "Source: ERP export|* provisional figures|Printed by J. Smith on 2025-03-14|Note: excludes prototypes",
        "Quelle: SAP", "Source : GPAO", "Fuente: ERP",
    ),
    "flow sheet": ("Flow|From-To|Trips|Material flow", "Materialfluss|Transporte", "Flux", "Flujos"),
    "route sheet": ("Routings|Process|Export|Data", "Arbeitspläne|Daten", "Gammes", "Rutas"),
    "demand sheet": ("Demand|Forecast|Volumes|Parts", "Bedarf", "Demande", "Demanda"),
    "machine sheet": ("Machines|Layout|Positions", "Maschinen", "Implantation", "Máquinas"),
    "distance sheet": (
        "Distances|Distance in m|Travel time (s)|Travel times",
        "Entfernungen|Fahrzeiten", "Distances|Temps de trajet", "Distancias",
    ),
    "stock sheet": ("Stock|Inventory", "Lagerbestand", "Stock", "Inventario"),
    "maintenance sheet": ("Maintenance|Breakdowns", "Wartung", "Maintenance", "Mantenimiento"),
    "shift sheet": ("Shift plan|Shifts", "Schichtplan", "Équipes", "Turnos"),
    "notes sheet": ("Notes|Read me", "Hinweise", "Remarques", "Notas"),
    "shift": ("Shift", "Schicht", "Équipe", "Turno"),
    "hours": ("From;To|Start;End", "Von;Bis", "Début;Fin", "Desde;Hasta"),
    "staff": ("Headcount|Staff", "Mitarbeiter", "Effectif", "Personal"),
    "date": ("Date|Reported", "Datum", "Date", "Fecha"),
    "fault": ("Fault|Cause", "Störung", "Panne", "Avería"),
    "downtime": ("Downtime (h)", "Ausfallzeit (h)", "Arrêt (h)", "Parada (h)"),
    "bin": ("Bin|Storage location", "Lagerplatz", "Emplacement", "Ubicación"),
    "description": ("Description|Part description|Short text", "Bezeichnung", "Désignation", "Descripción"),
    "task": ("Op description|Operation text|Task", "Vorgangstext", "Libellé", "Tarea"),
    "department": ("Department|Dept|Area", "Abteilung", "Atelier", "Departamento"),
    "cost centre": ("Cost centre|Cost Center", "Kostenstelle", "Centre de coût", "Centro de coste"),
    "setup": ("Setup time|Setup (min)", "Rüstzeit", "Temps de réglage", "Tiempo de preparación"),
    "run": ("Run time|Cycle time (s)|Min/pc", "Stückzeit", "Temps unitaire", "Tiempo de ciclo"),
    "valid from": ("Valid From|Effective from", "Gültig von", "Valide du", "Válido desde"),
    "valid to": ("Valid To|Effective to", "Gültig bis", "Valide au", "Válido hasta"),
    "due": ("Due date|Delivery date", "Liefertermin", "Échéance", "Fecha de entrega"),
    "cost": ("Unit cost|Price|Cost per unit", "Stückkosten|Preis", "Coût unitaire", "Coste unitario"),
    "weight": ("Weight (kg)|Unit weight", "Gewicht", "Poids", "Peso"),
    "stock": ("Stock|On hand|Qty on hand|Safety stock", "Bestand", "Stock", "Existencias"),
    "revision": ("Rev|Revision", "Index", "Indice", "Revisión"),
    "operator": ("Operator|Employee", "Werker", "Opérateur", "Operario"),
    "customer": ("Customer", "Kunde", "Client", "Cliente"),
    "lot size": ("Lot size|Batch size", "Losgröße", "Taille de lot", "Tamaño de lote"),
    "distance": ("Distance (m)|Travel time (s)", "Entfernung (m)", "Distance (m)", "Distancia (m)"),
    "vehicle": ("Vehicle|Carried by", "Transportmittel", "Engin", "Vehículo"),
    "remark": ("Remarks|Comment|Notes", "Bemerkung", "Commentaire", "Observaciones"),
}  # fmt: skip

SPELLINGS = [str] * 6 + [str.upper, str.lower, str.title, lambda text: text.lower().replace(" ", "_")]


class Planner:
    """The author of one case: a random state, a language, and a habit of spelling headers."""

    def __init__(self, rng):
        self.rng = rng
        self.language = rng.choices(LANGUAGES, [76, 10, 7, 7])[0]
        self.spell = rng.choice(SPELLINGS)
        self.choices = [self.language]

    def chance(self, probability):
        return self.rng.random() < probability

    def does(self, choice, probability):
        """Draw a choice, and keep it for the description of the case."""
        taken = self.chance(probability)
        if taken:
            self.choices.append(choice)
        return taken

    def picks(self, options, weights=None):
        choice = self.rng.choices(options, weights)[0]
        self.choices.append(choice)
        return choice

    def word(self, meaning):
        return self.rng.choice(WORDS[meaning][LANGUAGES.index(self.language)].split("|"))

    def header(self, meaning):
        return self.spell(self.word(meaning))

    def headers(self, meaning):
        return self.header(meaning).split(";")
