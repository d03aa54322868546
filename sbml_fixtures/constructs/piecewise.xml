<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="switched_input" name="Piecewise input">
    <listOfParameters>
      <parameter id="u" constant="false"/>
      <parameter id="high" value="3" constant="true"/>
      <parameter id="t1" value="1.5" constant="true"/>
      <parameter id="x" value="0.5" constant="false"/>
      <parameter id="cap" value="40" constant="true"/>
      <parameter id="low" value="0.5" constant="true"/>
      <parameter id="k" value="0.6" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="u">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><ci>high</ci><apply><and/><apply><gt/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><ci>t1</ci></apply><apply><lt/><ci>x</ci><ci>cap</ci></apply></apply></piece><otherwise><ci>low</ci></otherwise></piecewise></math>
      </assignmentRule>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><ci>u</ci><apply><times/><ci>k</ci><ci>x</ci></apply></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
