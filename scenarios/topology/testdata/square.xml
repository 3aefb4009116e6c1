<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>GBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Aa"><coordinates><x>0.0</x><y>0.0</y></coordinates></node>
   <node id="Bé"><coordinates><x>0.0</x><y>30.5</y></coordinates></node>
   <node id="Cc"><coordinates><x>2.0</x><y>0.0</y></coordinates></node>
   <node id="R&amp;D"><coordinates><x>1.0</x><y>0.0</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Aa</source><target>Bé</target><preInstalledModule><capacity>1</capacity></preInstalledModule></link>
   <link id="L2"><source>Bé</source><target>Cc</target><preInstalledModule><capacity>1</capacity></preInstalledModule></link>
   <link id="L3"><source>Cc</source><target>R&amp;D</target><additionalModules><addModule><capacity>1</capacity></addModule></additionalModules></link>
   <link id="L4"><source>R&amp;D</source><target>Aa</target><preInstalledModule><capacity>2.5</capacity></preInstalledModule></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Aa</source><target>Cc</target><demandValue> 0.4 </demandValue></demand>
  <demand id="D2"><source>Bé</source><target>Aa</target><demandValue> 0.0025 </demandValue></demand>
 </demands>
</network>
