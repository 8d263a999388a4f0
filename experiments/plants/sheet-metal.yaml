# A synthetic sheet-metal shop. Positions are in metres, flows in loads a week, and times in minutes.
name: sheet-metal
loops: 3
agv_time: 900
machines:
  - {name: Sheet store, x: 3, y: 3, unit_time: 0.4}
  - {name: Laser 1, x: 12, y: 2, unit_time: 0.9}
  - {name: Laser 2, x: 12, y: 10, unit_time: 0.9}
  - {name: Punch, x: 3, y: 11, unit_time: 0.8}
  - {name: Deburr, x: 21, y: 6, unit_time: 0.5}
  - {name: Leveller, x: 20, y: 14, unit_time: 0.5}
  - {name: Press brake 1, x: 31, y: 3, unit_time: 1.0}
  - {name: Press brake 2, x: 39, y: 4, unit_time: 1.0}
  - {name: Roller, x: 30, y: 12, unit_time: 0.9}
  - {name: Stud welder, x: 40, y: 13, unit_time: 0.7}
  - {name: Spot welder, x: 39, y: 22, unit_time: 0.8}
  - {name: MIG cell, x: 31, y: 24, unit_time: 1.2}
  - {name: Grinder, x: 38, y: 31, unit_time: 0.7}
  - {name: Degreaser, x: 20, y: 25, unit_time: 0.4}
  - {name: Powder booth, x: 12, y: 23, unit_time: 0.6}
  - {name: Oven, x: 4, y: 22, unit_time: 0.5}
  - {name: Assembly, x: 5, y: 31, unit_time: 0.8}
  - {name: Packing, x: 15, y: 32, unit_time: 0.3}
flows:
  - {from: Sheet store, to: Laser 1, flow: 50}
  - {from: Laser 1, to: Deburr, flow: 50}
  - {from: Deburr, to: Press brake 1, flow: 95}
  - {from: Press brake 1, to: Stud welder, flow: 50}
  - {from: Stud welder, to: Spot welder, flow: 85}
  - {from: Spot welder, to: Degreaser, flow: 50}
  - {from: Degreaser, to: Powder booth, flow: 110}
  - {from: Powder booth, to: Oven, flow: 110}
  - {from: Oven, to: Assembly, flow: 85}
  - {from: Sheet store, to: Punch, flow: 55}
  - {from: Punch, to: Leveller, flow: 35}
  - {from: Leveller, to: Press brake 2, flow: 35}
  - {from: Press brake 2, to: Stud welder, flow: 35}
  - {from: Spot welder, to: Grinder, flow: 35}
  - {from: Grinder, to: Degreaser, flow: 60}
  - {from: Assembly, to: Packing, flow: 55}
  - {from: Sheet store, to: Laser 2, flow: 75}
  - {from: Laser 2, to: Deburr, flow: 45}
  - {from: Press brake 1, to: Press brake 2, flow: 45}
  - {from: Press brake 2, to: Packing, flow: 45}
  - {from: Laser 2, to: Roller, flow: 30}
  - {from: Roller, to: MIG cell, flow: 30}
  - {from: MIG cell, to: Grinder, flow: 55}
  - {from: Grinder, to: Packing, flow: 30}
  - {from: Laser 1, to: Press brake 2, flow: 25}
  - {from: Press brake 2, to: MIG cell, flow: 25}
  - {from: Oven, to: Packing, flow: 25}
  - {from: Punch, to: Deburr, flow: 20}
  - {from: Deburr, to: Leveller, flow: 20}
  - {from: Leveller, to: Stud welder, flow: 20}
  - {from: Stud welder, to: Assembly, flow: 20}
