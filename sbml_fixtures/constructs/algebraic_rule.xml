<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="algebraic_rule" name="An algebraic rule">
    <listOfParameters>
      <parameter id="bound" value="1" constant="false"/>
      <parameter id="K" value="2" constant="true"/>
      <parameter id="x" value="2" constant="false"/>
      <parameter id="total" value="2" constant="true"/>
      <parameter id="k" value="0.5" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><ci>k</ci></apply><ci>bound</ci></apply></math>
      </rateRule>
      <algebraicRule id="_alg0">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><apply><times/><ci>bound</ci><apply><plus/><ci>K</ci><ci>x</ci></apply></apply><apply><times/><ci>total</ci><ci>x</ci></apply></apply></math>
      </algebraicRule>
    </listOfRules>
  </model>
</sbml>
