<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <info><name>bend</name></info>
  <network>
    <nodes>
      <node id="0" type="0"><cx>0</cx><cy>0</cy></node>
      <node id="1" type="1"><cx>70</cx><cy>0</cy></node>
      <node id="2" type="2"><cx>10</cx><cy>0</cy><custom><cs_type>wall</cs_type></custom></node>
    </nodes>
    <euclidean />
    <decimals>14</decimals>
  </network>
  <fleet>
    <vehicle_profile type="0">
      <departure_node>0</departure_node>
      <arrival_node>0</arrival_node>
      <max_travel_time>8</max_travel_time>
      <speed_factor>35</speed_factor>
      <custom>
        <consumption_rate>100</consumption_rate>
        <battery_capacity>12500</battery_capacity>
        <charging_functions>
          <function cs_type="wall">
            <breakpoint><battery_level>0</battery_level><charging_time>0</charging_time></breakpoint>
            <breakpoint><battery_level>10000</battery_level><charging_time>1</charging_time></breakpoint>
            <breakpoint><battery_level>12500</battery_level><charging_time>2</charging_time></breakpoint>
          </function>
        </charging_functions>
      </custom>
    </vehicle_profile>
  </fleet>
  <requests>
    <request id="1" node="1"><service_time>0.5</service_time></request>
  </requests>
</instance>
