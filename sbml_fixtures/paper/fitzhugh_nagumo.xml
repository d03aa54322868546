<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="fitzhugh_nagumo" name="FitzHugh-Nagumo neuron">
    <listOfParameters>
      <parameter id="x" value="-1.2" constant="false"/>
      <parameter id="c" value="2.5" constant="true"/>
      <parameter id="y" value="0.5" constant="false"/>
      <parameter id="d" value="0.5" constant="true"/>
      <parameter id="a" value="0.75" constant="true"/>
      <parameter id="b" value="0.6" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>c</ci><apply><plus/><apply><minus/><apply><minus/><ci>x</ci><apply><divide/><apply><power/><ci>x</ci><cn type="integer">3</cn></apply><cn type="integer">3</cn></apply></apply><ci>y</ci></apply><ci>d</ci></apply></apply></math>
      </rateRule>
      <rateRule variable="y">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><minus/><apply><plus/><ci>x</ci><ci>a</ci></apply><apply><times/><ci>b</ci><ci>y</ci></apply></apply><ci>c</ci></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
