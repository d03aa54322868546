<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="__main_approx" name="__main (dimensionless approximation)" metaid="__main" substanceUnits="dimensionless" timeUnits="dimensionless" volumeUnits="dimensionless" areaUnits="dimensionless" lengthUnits="dimensionless" extentUnits="dimensionless">
    <notes><body xmlns="http://www.w3.org/1999/xhtml">
<h2>A dimensionless approximation</h2>
<p>sbml-nondim 1.2.0 derived this model from “__main”, with the method standard. It is not that model: each id here stands for a rescaled quantity.</p>
<p>These values replaced the original's: k2=12.</p>
<p>This is an approximation: C is at its steady state, and one term is dropped.</p>
<p>It was tested at the original's values but for k2=12, up to time 55.7, by when every bounded variable has covered its range. Its error there is at most 0.66%, of each variable's range and of time. The tolerance was 5%.</p>
<p>The initial layer is over by time 0.0381. Until then, what rules set may be further off.</p>
<p>At other values or later times it may be far off. Test those with verify before you rely on them.</p>
<h3>Dropped terms, in the original's units</h3>
<table>
<tr><th>equation of</th><th>term</th><th>reaction</th></tr>
<tr><td>S</td><td>-kz*S/default_compartment</td><td>_J2</td></tr>
</table>
<p>Parameters: 4 before, 1 after. Free initial values: 4 before, 1 after.</p>
<h3>Dimensionless groups</h3>
<table>
<tr><th>parameter</th><th>formula</th><th>value</th></tr>
<tr><td>k2</td><td>(k2 + km1)/(S(0)*k1)</td><td>0.42</td></tr>
</table>
<h3>Scales: original = scale × reduced</h3>
<table>
<tr><th>quantity</th><th>scale</th><th>value</th><th>reason</th></tr>
<tr><td>time</td><td>S(0)/(E_total*k2)</td><td>8.33333</td><td>turnover of P by (C -&gt; E + P)</td></tr>
<tr><td>S</td><td>S(0)</td><td>10</td><td>initial value</td></tr>
<tr><td>E</td><td>E_total</td><td>0.1</td><td>conserved total</td></tr>
<tr><td>C</td><td>E_total</td><td>0.1</td><td>conserved total</td></tr>
<tr><td>P</td><td>S(0)</td><td>10</td><td>as S, with which it is conserved</td></tr>
</table>
<h3>Conserved totals</h3>
<table>
<tr><th>total</th><th>formula</th><th>value</th><th>replaces</th></tr>
<tr><td>E_total</td><td>E(0) + C(0)</td><td>0.1</td><td>E</td></tr>
</table>
<p>Assumed: k2 &gt; 0, E_total &gt; 0, S(0) &gt; 0, k1 &gt; 0, k2 + km1 &gt; 0.</p>
<p>The approximation no longer reads kz.</p>
<p>k2: merged constants. A reduced value of these stands for many sets of original values, and maps back to one only once you choose km1.</p>
</body></notes>
    <annotation>
      <mapping xmlns="urn:sbml-nondim:mapping:1">
        <provenance tool="sbml-nondim" version="1.2.0" method="standard" model="__main" values="k2=12"/>
        <source id="default_compartment" value="1"/>
        <source id="k1" value="10"/>
        <source id="km1" value="30"/>
        <source id="k2" value="12"/>
        <source id="kz" value="1e-06"/>
        <source id="S" value="10"/>
        <source id="P" value="0"/>
        <source id="C" value="0"/>
        <source id="E" value="0.1"/>
        <time><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><times/><ci>S</ci><ci>default_compartment</ci></apply><apply><times/><apply><plus/><apply><plus/><ci>E</ci><ci>C</ci></apply></apply><ci>k2</ci></apply></apply></math></time>
        <variable id="S"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>S</ci></math></scale></variable>
        <variable id="E"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>E</ci><ci>C</ci></apply></apply></math></scale></variable>
        <variable id="C"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>E</ci><ci>C</ci></apply></apply></math></scale></variable>
        <variable id="P"><scale><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>S</ci></math></scale></variable>
        <parameter id="k2" merges="km1"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><apply><plus/><ci>k2</ci><ci>km1</ci></apply><apply><times/><ci>S</ci><ci>k1</ci></apply></apply></math></parameter>
        <fixed id="kz" value="1" role="dropped"/>
        <fixed id="default_compartment" value="1" role="scaling"/>
        <fixed id="E" total="E_total" value="1" role="scaling"/>
        <fixed id="k1" value="1" role="scaling"/>
        <fixed id="S" value="1" role="initial"/>
        <fixed id="km1" value="1" role="merge"/>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>default_compartment</ci></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>k2</ci></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><plus/><ci>E</ci><ci>C</ci></apply></apply></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>S</ci></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>k1</ci></math></positive>
        <positive><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>k2</ci><ci>km1</ci></apply></math></positive>
        <flux id="_J1"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><plus/><apply><plus/><ci>E</ci><ci>C</ci></apply></apply><ci>k2</ci></apply></math></flux>
        <species id="S" compartment="default_compartment" measure="concentration"/>
        <species id="E" compartment="default_compartment" measure="concentration"/>
        <species id="C" compartment="default_compartment" measure="concentration"/>
        <species id="P" compartment="default_compartment" measure="concentration"/>
        <total id="E_total" variable="E" source="E"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>E</ci><ci>C</ci></apply></math></total>
        <reason>turnover of P by (C -&gt; E + P)</reason>
        <reason id="S">initial value</reason>
        <reason id="E">conserved total</reason>
        <reason id="C">conserved total</reason>
        <reason id="P">as S, with which it is conserved</reason>
        <approximation tolerance="0.05" until="55.7" error="0.0066" layer="0.0381" ending="settles"/>
        <steady id="C"/>
        <dropped variable="S" reaction="_J2">-kz*S/default_compartment</dropped>
      </mapping>
    </annotation>
    <listOfCompartments>
      <compartment id="default_compartment" sboTerm="SBO:0000410" spatialDimensions="3" size="1" units="dimensionless" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="S" compartment="default_compartment" initialConcentration="1" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="E" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="C" compartment="default_compartment" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="P" compartment="default_compartment" initialConcentration="0" substanceUnits="dimensionless" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k2" value="0.42" units="dimensionless" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="E">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><cn sbml:units="dimensionless" type="integer">1</cn><ci>C</ci></apply></math>
      </assignmentRule>
      <assignmentRule variable="C">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>S</ci><apply><plus/><ci>S</ci><ci>k2</ci></apply></apply></math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="_J1" reversible="false">
        <notes><body xmlns="http://www.w3.org/1999/xhtml"><p class="approximation">In this approximation it is an overall reaction, which includes _J0.</p></body></notes>
        <listOfReactants>
          <speciesReference species="S" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="P" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="E"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><divide/><ci>S</ci><apply><plus/><ci>S</ci><ci>k2</ci></apply></apply></math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
